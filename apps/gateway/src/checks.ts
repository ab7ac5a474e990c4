import type { ReadinessCheck } from "@postern/server";
import type { Backends } from "./backends.ts";
import type { GatewayOptions } from "./options.ts";

/** What `/readyz` asks of the database and the chain, and what `rpc_status` tells of them. */
export function backendChecks({ database, chain }: Backends, options: GatewayOptions) {
  const checks: Record<string, ReadinessCheck> = {};
  if (database) {
    const postgres = options.databaseReaderUrl ? "Postgres, with a replica" : "Postgres";
    checks.database = (report) => {
      report({ engine: options.databaseUrl ? postgres : "PGlite, for development" });
      return database.check();
    };
  }
  if (chain) {
    checks.chain = async (report) => {
      report({ node: chain.isDevelopment ? "anvil, for development" : "external" });
      const newestBlock = Number(await chain.node.read("eth_blockNumber"));
      report({ chainId: await chain.node.chainId(), newestBlock });
    };
  }
  return checks;
}
