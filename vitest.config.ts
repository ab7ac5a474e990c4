import { defineConfig } from "vitest/config";

// Tests import workspace packages as source; only spawned processes and pages use the build.
const conditions = ["postern-source", "node"];
const exclude = ["**/node_modules/**", "**/dist/**"];
const browserTests = "**/*.browser.test.ts";
const packTests = "**/*.pack.test.ts";

export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: {
    // These only catch hangs: tests start databases, chains and browsers on small machines.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000 } },
    maxWorkers: "100%",
    projects: [
      { extends: true, test: { name: "node", exclude: [...exclude, browserTests, packTests] } },
      { extends: true, test: { name: "browser", include: [browserTests], exclude } },
      {
        extends: true,
        test: { name: "pack", include: [packTests], exclude, globalSetup: "tools/test/install.ts" },
      },
    ],
  },
});
