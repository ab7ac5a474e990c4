import { defineConfig } from "vitest/config";

// Tests import workspace packages as source; only spawned processes and pages use the build.
const conditions = ["postern-source", "node"];
const exclude = ["**/node_modules/**", "**/dist/**", "**/.stryker-tmp/**"];

/** Tests that need more than Node, named *.<kind>.test.ts, each with what it sets up first. */
const kinds = {
  browser: [],
  pgbouncer: [],
  pack: ["tools/test/install.ts"],
  release: ["packages/testing/src/release.ts"],
};
const filesOf = (kind: string) => `**/*.${kind}.test.ts`;

/** These need only Node, and run apart so that `npm test` stays quick. */
const slow = [
  "apps/gateway/test/{chain,compose,workers}.test.ts",
  "apps/gateway/test/simulation/*.test.ts",
  "examples/test/bot.test.ts",
  "packages/chain/test/development.test.ts",
  "packages/db/test/{copy,embedded,failover}.test.ts",
  "packages/messaging/test/simulation.test.ts",
];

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
      {
        extends: true,
        test: { name: "node", exclude: [...exclude, ...slow, ...Object.keys(kinds).map(filesOf)] },
      },
      { extends: true, test: { name: "slow", include: slow, exclude } },
      ...Object.entries(kinds).map(([name, globalSetup]) => ({
        extends: true as const,
        test: { name, include: [filesOf(name)], exclude, globalSetup },
      })),
    ],
  },
});
