// ts-mls is a development dependency and so is bundled, which is how its corrections reach users.
import { readFileSync } from "node:fs";

const licence = readFileSync(new URL("node_modules/ts-mls/LICENSE", import.meta.url), "utf8");

export default {
  entry: ["src/index.ts", "src/platform/node.ts", "src/platform/browser.ts"],
  platform: "neutral",
  deps: { neverBundle: [/^node:/, "#platform"], onlyBundle: ["ts-mls"] },
  banner: (/** @type {{ fileName: string }} */ { fileName }) =>
    fileName === "index.js" ? `/*! Includes ts-mls, with corrections.\n\n${licence}*/` : undefined,
  // A gateway that is running may still load files from here.
  clean: false,
  dts: false,
};
