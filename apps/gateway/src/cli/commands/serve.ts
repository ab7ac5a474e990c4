import { once } from "node:events";
import { setFlagsFromString } from "node:v8";
import { didYouMean } from "@postern/rpc";
import type { Command } from "commander";
import type { Logger } from "pino";
import { collectDefaultMetrics } from "prom-client";
import { startGateway } from "../../gateway.ts";
import { banner } from "../banner.ts";
import type { Variables } from "../dotenv.ts";
import { addFlags, namesOf } from "../flags.ts";
import { createLogger, isPretty } from "../logger.ts";
import { type ServeSettings, serveFlagGroups, serveFlags } from "../serve-flags.ts";
import { stopSignal } from "../stop-signal.ts";

/** Variables of the other commands, which may share a `.env` with this one. */
const otherVariables = ["URL", "API_KEY", "DOTENV", "FROM", "TIMEOUT", "DRY_RUN"];

export function configure(command: Command): void {
  const readFlags = addFlags<ServeSettings>(command, serveFlagGroups);
  command.action(async () => {
    const { settings, variables } = readFlags();
    const { apiKeys = [], apiKeysFile = [], logLevel, logFormat, ...options } = settings;
    const keys = [...apiKeys, ...apiKeysFile];
    const logger = await createLogger(settings);
    warnOfUnknownVariables(variables, logger);

    // V8 takes objects that wait on the database for long-lived ones, and then allocates their
    // like in the old heap, where they keep each call's payload alive. That costs a fifth of the CPU.
    setFlagsFromString("--no-allocation-site-pretenuring");

    const stop = stopSignal();
    const gateway = await startGateway({ ...options, apiKeys: keys, logger });
    collectDefaultMetrics({ register: gateway.dispatcher.metrics.registry });
    const { url, wsUrl, xmtp, services } = gateway;
    if (!isPretty(settings)) logger.info({ url, wsUrl, xmtp, services }, "Listening");
    // On standard error, so that piped logs stay JSON and the curl line can still be copied.
    if (logFormat !== "json") console.error(banner(gateway, { ...options, apiKeys: keys }));

    if (!stop.aborted) await once(stop, "abort");
    logger.info("Stopping");
    await gateway.close();
    logger.info("Stopped");
  });
}

function warnOfUnknownVariables(variables: Variables, logger: Logger): void {
  const known = [
    ...Object.entries(serveFlags).map(([key, flag]) => namesOf(key, flag).variable),
    ...otherVariables.map((name) => `POSTERN_${name}`),
  ];
  for (const name of Object.keys(variables)) {
    if (!name.startsWith("POSTERN_") || known.includes(name)) continue;
    logger.warn(`${name} is not a setting and has no effect${didYouMean(name, known)}`);
  }
}
