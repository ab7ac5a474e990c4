import { cpus, totalmem } from "node:os";
import { didYouMean } from "@postern/rpc";
import { runSql, startPostgres } from "@postern/testing/postgres";
import { Lab, type Scenario } from "./lab.ts";
import { rounds } from "./measure.ts";
import { tableHead, tableRow } from "./report.ts";
import { acrossGateways, fanOut } from "./scenarios/deliver.ts";
import { resolveDid } from "./scenarios/did.ts";
import {
  manyConnections,
  manyFilters,
  manyMessages,
  stalledSubscriber,
} from "./scenarios/growth.ts";
import { trivialCall } from "./scenarios/http.ts";
import { identityUpdate } from "./scenarios/identity.ts";
import { publishAlone, publishToManyGroups, publishToOneGroup } from "./scenarios/publish.ts";
import { readPages } from "./scenarios/read.ts";
import { sdk, sdkGrowth } from "./scenarios/sdk.ts";
import { startUp } from "./scenarios/start-up.ts";

const scenarios = new Map<string, Scenario>([
  ["publish", publishToManyGroups],
  ["one-group", publishToOneGroup],
  ["latency", publishAlone],
  ["http", trivialCall],
  ["read", readPages],
  ["fan-out", fanOut],
  ["two-gateways", acrossGateways],
  ["identity", identityUpdate],
  ["did", resolveDid],
  ["million", manyMessages],
  ["connections", manyConnections],
  ["filters", manyFilters],
  ["stalled", stalledSubscriber],
  ["start-up", startUp],
  ["sdk-growth", sdkGrowth],
  // Last, since official clients cannot be stopped and go on working in the background.
  ["sdk", sdk],
]);

const names = [...scenarios.keys()];
const asked = process.argv.slice(2).map((name) => name.toLowerCase());
const unknown = asked.find((name) => !scenarios.has(name));
if (unknown) {
  console.error(`There is no scenario "${unknown}"${didYouMean(unknown, names) || "."}`);
  console.error(`Usage: npm run bench -- [scenario...]\nScenarios: ${names.join(", ")}`);
  process.exit(2);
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

for (const [name, scenario] of scenarios) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  const lab = new Lab(server);
  const deadline = setTimeout(() => {
    throw new Error(`${name} did not finish: something that it waits for was never delivered`);
  }, 300_000);
  try {
    for await (const result of scenario(lab)) console.log(tableRow(result));
  } finally {
    await lab.end();
    clearTimeout(deadline);
  }
}
await server.close();
process.exit();
