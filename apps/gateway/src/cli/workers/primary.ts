import cluster, { type Worker } from "node:cluster";
import { once } from "node:events";
import type { Logger } from "pino";
import { AggregatorRegistry } from "prom-client";
import { checkOptions } from "../../check-options.ts";
import type { GatewayOptions } from "../../options.ts";
import { planServices } from "../../plan.ts";
import { stopSignal } from "../stop-signal.ts";
import { refuse } from "../values.ts";
import type { FromPrimary, FromWorker } from "./messages.ts";

/**
 * Runs this command again as `count` gateways on the same ports. If one ends, all do: a replacement
 * would start from settings that may have changed, and a supervisor restarts the whole as it would one.
 */
export async function runWorkers(
  count: number,
  options: GatewayOptions,
  logger: Logger,
): Promise<void> {
  requireSharedBackends(options);
  const tell = (worker: Worker | undefined, message: FromPrimary) =>
    worker?.send(message, () => {});
  const tellAll = (message: FromPrimary) => {
    for (const worker of Object.values(cluster.workers ?? {})) tell(worker, message);
  };
  const stop = stopSignal(() => {
    tellAll({ postern: "reload" });
    return true;
  });
  stop.addEventListener("abort", () => tellAll({ postern: "stop" }));

  let isEnding = false;
  const exits: Promise<void>[] = [];
  const fork = () => exits.push(watch(cluster.fork()));
  async function watch(worker: Worker): Promise<void> {
    const [code, signal] = await once(worker.process, "exit");
    isEnding = true;
    tellAll({ postern: "stop" });
    if (code === 0) return;
    process.exitCode = 1;
    if (exits.length > 1 || signal)
      logger.error({ worker: worker.id, code, signal }, "A worker failed, so all stop");
  }

  const metrics = new AggregatorRegistry();
  cluster.on("message", async (worker, message: FromWorker) => {
    if (message.postern === "scrape") {
      const text = await metrics.clusterMetrics().catch(() => undefined);
      tell(worker, { postern: "metrics", id: message.id, text });
    }
    // The rest follow the first, so that a fault in the settings is told once.
    while (message.postern === "ready" && exits.length < count && !isEnding && !stop.aborted)
      fork();
  });
  fork();
  for (const exit of exits) await exit;
}

function requireSharedBackends(options: GatewayOptions): void {
  const { needsDatabase, needsChain } = planServices(options, checkOptions(options));
  if (needsDatabase && !options.databaseUrl) {
    refuse("--workers needs --database-url, since the embedded database serves one process");
  }
  if (needsChain && !options.chainUrl) {
    refuse(
      "--workers needs --chain-url, or --services without the chain's, since the development chain serves one process",
    );
  }
}
