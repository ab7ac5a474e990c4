import { cpus, totalmem } from "node:os";
import { didYouMean } from "@postern/rpc";
import { runSql, startPostgres } from "@postern/testing/postgres";
import { Lab, type Scenario } from "./lab.ts";
import { rounds } from "./measure.ts";
import { tableHead, tableRow } from "./report.ts";
import { acrossRuns } from "./runs.ts";

// Each is loaded when its turn comes, since a large heap would slow the load generator.
const scenarios = new Map<string, () => Promise<Scenario>>([
  ["publish", async () => (await import("./scenarios/publish.ts")).publishToManyGroups],
  ["one-group", async () => (await import("./scenarios/publish.ts")).publishToOneGroup],
  ["subscribed", async () => (await import("./scenarios/paths.ts")).publishToSubscribers],
  ["latency", async () => (await import("./scenarios/publish.ts")).publishAlone],
  ["http", async () => (await import("./scenarios/http.ts")).trivialCall],
  ["read", async () => (await import("./scenarios/read.ts")).readPages],
  ["fan-out", async () => (await import("./scenarios/deliver.ts")).fanOut],
  ["grpc", async () => (await import("./scenarios/paths.ts")).grpc],
  ["front", async () => (await import("./scenarios/paths.ts")).front],
  ["two-gateways", async () => (await import("./scenarios/deliver.ts")).acrossGateways],
  ["million", async () => (await import("./scenarios/growth.ts")).manyMessages],
  ["connections", async () => (await import("./scenarios/growth.ts")).manyConnections],
  ["filters", async () => (await import("./scenarios/growth.ts")).manyFilters],
  ["stalled", async () => (await import("./scenarios/growth.ts")).stalledSubscriber],
  ["greedy", async () => (await import("./scenarios/greedy.ts")).greedyCallers],
  ["start-up", async () => (await import("./scenarios/start-up.ts")).startUp],
  ["in-tests", async () => (await import("./scenarios/embedding.ts")).gatewayInTests],
  ["identity", async () => (await import("./scenarios/identity.ts")).identityUpdate],
  ["did", async () => (await import("./scenarios/did.ts")).resolveDid],
  ["sdk-growth", async () => (await import("./scenarios/sdk.ts")).sdkGrowth],
  ["history", async () => (await import("./scenarios/history.ts")).moveHistory],
  // Last, since official clients cannot be stopped and go on working in the background.
  ["sdk", async () => (await import("./scenarios/sdk.ts")).sdk],
  ["sdk-250", async () => (await import("./scenarios/large-group.ts")).largeGroup],
]);

const names = [...scenarios.keys()];
const asked = process.argv.slice(2).map((name) => name.toLowerCase());
const unknown = asked.find((name) => !scenarios.has(name));
if (unknown) {
  console.error(`There is no scenario "${unknown}"${didYouMean(unknown, names) || "."}`);
  console.error(`Usage: npm run bench -- [scenario...]\nScenarios: ${names.join(", ")}`);
  process.exit(2);
}

const runs = Number(process.env.BENCH_RUNS ?? 1);
if (runs > 1) {
  console.log([tableHead, ...(await acrossRuns(runs)).map(tableRow)].join("\n"));
  process.exit();
}

const settings = { synchronous_commit: "on", shared_preload_libraries: "pg_stat_statements" };
// Counting statements costs a little on each, so only the scenario that needs it turns it on.
const server = await startPostgres({
  durable: true,
  settings: { ...settings, "pg_stat_statements.track": "none" },
});
const [facts] = await runSql(
  server.url,
  "select current_setting('server_version') as version, current_setting('fsync') as fsync",
);
const machine = `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
const software = `Node ${process.versions.node}, Postgres ${facts?.version} with fsync ${facts?.fsync}`;
console.log(`${machine}; ${software}; ${rounds} rounds\n\n${tableHead}`);

for (const [name, load] of scenarios) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  const lab = new Lab(server);
  const deadline = setTimeout(() => {
    throw new Error(`${name} did not finish: something that it waits for was never delivered`);
  }, 600_000);
  try {
    for await (const result of (await load())(lab)) {
      console.log(tableRow(result));
      process.send?.(result);
    }
  } finally {
    await lab.end();
    clearTimeout(deadline);
  }
}
await server.close();
process.exit();
