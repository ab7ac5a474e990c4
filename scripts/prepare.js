// npm runs this when it installs Postern from git. So does pnpm in a checkout, which needs nothing.
import { execFileSync } from "node:child_process";
import { root } from "./workspace.js";

if (!process.env.npm_config_user_agent?.startsWith("pnpm/")) {
  await import("./setup.js");
  execFileSync(process.execPath, ["--import=tsx", "tools/pack/in-place.ts"], {
    cwd: root,
    stdio: "inherit",
  });
}
