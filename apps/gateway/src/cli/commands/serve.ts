import cluster from "node:cluster";
import { once } from "node:events";
import { setFlagsFromString } from "node:v8";
import { SetupError } from "@postern/rpc";
import type { Command } from "commander";
import { collectDefaultMetrics } from "prom-client";
import { type Gateway, startGateway } from "../../gateway.ts";
import { apiKeysOf, checkNothingIsLeftOpen, checkVariableNames } from "../access.ts";
import { banner } from "../banner.ts";
import { collectWhenTight } from "../collector.ts";
import { addFlags } from "../flags.ts";
import { createLogger, isPretty } from "../logger.ts";
import { loadModulesAndFlags } from "../module-flags.ts";
import type { ServeSettings } from "../serve-flags.ts";
import { stopSignal } from "../stop-signal.ts";
import { runWorkers } from "../workers/primary.ts";
import { Primary } from "../workers/worker.ts";

export async function configure(command: Command, args: string[]): Promise<void> {
  const { modules, groups } = await loadModulesAndFlags(args);
  const readFlags = addFlags<ServeSettings>(command, groups);
  // An open channel to the primary would keep a worker alive.
  command.action(() => serve().finally(() => cluster.worker?.disconnect()));

  async function serve(): Promise<void> {
    const { settings, variables } = readFlags();
    const { apiKeys, apiKeysFile, logLevel, logFormat, module, workers = 1, ...options } = settings;
    const keys = apiKeysOf(settings);
    const logger = await createLogger(settings);
    if (workers > 1 && cluster.isPrimary)
      return runWorkers(workers, { ...options, modules }, logger);
    checkVariableNames(variables, logger, groups);
    checkNothingIsLeftOpen({ settings, variables }, logger);

    // V8 takes objects that wait on the database for long-lived ones, and then allocates their
    // like in the old heap, where they keep each call's payload alive. That costs a fifth of the CPU.
    setFlagsFromString("--no-allocation-site-pretenuring");
    collectWhenTight();

    let gateway: Gateway | undefined;
    let usesKeys = keys.length > 0;
    let isReloadDue = false;
    function reloadKeys(): boolean {
      isReloadDue = !gateway;
      try {
        const given = readFlags();
        checkVariableNames(given.variables, logger, groups);
        const current = apiKeysOf(given.settings);
        usesKeys ||= current.length > 0;
        if (!usesKeys || !gateway) return usesKeys;
        gateway.setApiKeys(current);
        logger.info({ keys: current.length }, "API keys reloaded");
      } catch (error) {
        if (!(error instanceof SetupError)) throw error;
        logger.error(
          `API keys were not reloaded, and the earlier ones still hold: ${error.message}`,
        );
      }
      return true;
    }

    const stopping = new AbortController();
    const stop = stopping.signal;
    const orders = { stop: () => stopping.abort(), reload: () => reloadKeys() || stopping.abort() };
    stopSignal(reloadKeys).addEventListener("abort", orders.stop);
    const primary = workers > 1 && cluster.worker && new Primary(cluster.worker, orders);
    gateway = await startGateway({ ...options, apiKeys: keys, modules, logger });
    if (isReloadDue) reloadKeys();
    collectDefaultMetrics({ register: gateway.dispatcher.metrics.registry });
    if (primary) primary.announce(gateway);
    const { url, wsUrl, xmtp, services } = gateway;
    if (!isPretty(settings)) logger.info({ url, wsUrl, xmtp, services }, "Listening");
    // On standard error, so that piped logs stay JSON and the curl line can still be copied.
    if (logFormat !== "json" && (!primary || cluster.worker?.id === 1))
      console.error(banner(gateway, { ...options, apiKeys: keys }));

    if (!stop.aborted) await once(stop, "abort");
    logger.info("Stopping");
    await gateway.close();
    logger.info("Stopped");
  }
}
