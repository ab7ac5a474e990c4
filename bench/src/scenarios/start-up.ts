import { setTimeout as sleep } from "node:timers/promises";
import { residentKb, type Scenario } from "../lab.ts";

export const startUp: Scenario = async function* (lab) {
  const postgres = `--database-url=${(await lab.database()).url}`;
  const setUps = {
    "all services, embedded database": [],
    "all services, Postgres": [postgres],
    "mls and identity, Postgres": [postgres, "--services=mls,identity"],
  };
  for (const [name, flags] of Object.entries(setUps)) {
    const dataDir = `--data-dir=${lab.folder()}`;
    const [times, memory]: [number[], number[]] = [[], []];
    for (let start = 0; start < 4; start++) {
      const startedAt = performance.now();
      const gateway = await lab.gateway(dataDir, ...flags);
      times.push((performance.now() - startedAt) / 1000);
      await sleep(500);
      memory.push(residentKb(gateway) / 1024);
      await gateway.stop();
    }
    yield { label: `First start: ${name}`, unit: "s", ours: times.slice(0, 1) };
    yield { label: "Later starts", unit: "s", ours: times.slice(1) };
    yield { label: "Resident memory after them", unit: "MB", ours: memory.slice(1) };
  }
};
