import type { Chain } from "@postern/chain";
import type { Database } from "@postern/db";
import type { Logger } from "pino";
import type { Cleanups } from "./cleanups.ts";
import { type GatewayOptions, gatewayDefaults } from "./options.ts";
import { chainServices, type Plan } from "./plan.ts";

export interface Backends {
  database: Database | undefined;
  chain: Chain | undefined;
}

type Options = GatewayOptions & { logger: Logger };

/** Opens both at once. Each is loaded only if it is needed, which keeps small gateways small. */
export async function openBackends(
  plan: Plan,
  options: Options,
  cleanups: Cleanups,
): Promise<Backends> {
  const database = plan.needsDatabase
    ? openGatewayDatabase(options).then((opened) => cleanups.add(opened))
    : undefined;
  const chain = plan.needsChain
    ? openGatewayChain(plan, options).then((opened) => opened && cleanups.add(opened))
    : undefined;
  // If one fails, the other must finish opening before it can be closed.
  await Promise.allSettled([database, chain]);
  return { database: await database, chain: await chain };
}

export async function openGatewayDatabase(options: GatewayOptions): Promise<Database> {
  const { openDatabase } = await import("@postern/db");
  const { requireFinishedImport } = await import("@postern/import/unfinished");
  const database = await openDatabase({
    url: options.databaseUrl,
    readerUrl: options.databaseReaderUrl,
    dataDir: options.dataDir ?? gatewayDefaults.dataDir,
    poolSize: options.databasePoolSize,
    readTimeoutMs: options.databaseReadTimeoutMs,
    writeTimeoutMs: options.databaseWriteTimeoutMs,
    logger: options.logger,
  });
  try {
    await requireFinishedImport(database);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}

async function openGatewayChain(plan: Plan, options: Options): Promise<Chain | undefined> {
  const { openChain, AnvilUnavailableError } = await import("@postern/chain");
  try {
    return await openChain({
      url: options.chainUrl,
      dataDir: options.dataDir ?? gatewayDefaults.dataDir,
      didRegistry: options.didRegistry,
      conversationContract: options.conversationContract,
      relayKey: options.relayKey,
      relay: { dailyBudget: options.relayDailyBudget, callerQuota: options.relayCallerQuota },
      pollIntervalMs: options.chainPollIntervalMs,
      anvilPath: options.anvilPath,
      logger: options.logger,
    });
  } catch (error) {
    const hasOtherWork =
      plan.forwarded.length > 0 || plan.local.some((name) => !chainServices.includes(name));
    if (!(error instanceof AnvilUnavailableError) || !hasOtherWork) throw error;
    const lost = plan.local.filter((name) => chainServices.includes(name));
    options.logger.warn(`Starting without ${lost.join(", ")}. ${error.message}`);
    return undefined;
  }
}
