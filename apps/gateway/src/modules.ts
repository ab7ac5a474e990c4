import type { MlsOptions } from "@postern/mls";
import type { Module } from "@postern/rpc";
import type { Logger } from "pino";
import type { Backends } from "./backends.ts";
import type { GatewayOptions, GatewaySettings } from "./options.ts";
import type { Namespace } from "./plan.ts";

type Parts = GatewayOptions & Backends & Pick<MlsOptions, "onCommit"> & { logger: Logger };

/** How each service is put together. One whose backend is missing is left out. */
export const moduleBuilders: Record<Namespace, (parts: Parts) => Promise<Module | undefined>> = {
  async did({ chain, didNetwork: networks, logger, now }) {
    const { createDidModule } = await import("@postern/did");
    return chain && createDidModule({ chain, networks, logger, now });
  },

  async postalService({ chain, confirmations, maxPostalBytes: maxPayloadBytes, maxPageSize }) {
    const { createPostalModule } = await import("@postern/postal-service");
    return chain && createPostalModule({ chain, confirmations, maxPayloadBytes, maxPageSize });
  },

  async eth({ chain }) {
    const { createEthModule } = await import("@postern/eth");
    return chain && createEthModule({ chain });
  },

  async mls({ database, logger, now, onCommit, pruneIntervalMs, ...settings }) {
    const { createMlsModule } = await import("@postern/mls");
    const { maxMessageBytes, maxPageSize, maxPageBytes } = settings;
    const limits = { maxMessageBytes, maxPageSize, maxPageBytes };
    const retention = retentionOf(settings);
    return (
      database &&
      createMlsModule({ database, logger, now, onCommit, limits, pruneIntervalMs, retention })
    );
  },

  async identity({ database, chain, walletChain, logger, now, ...limits }) {
    const { createIdentityModule } = await import("@postern/identity");
    return (
      database &&
      createIdentityModule({
        database,
        chains: walletChain,
        ownChain: chain?.client,
        maxLogEntries: limits.maxInboxLogEntries,
        maxInstallations: limits.maxInstallations,
        logger,
        now,
      })
    );
  },
};

export function retentionOf(settings: GatewaySettings): MlsOptions["retention"] {
  return {
    messageDays: settings.keepMessageDays,
    welcomeDays: settings.keepWelcomeDays,
    keyPackageDays: settings.keepKeyPackageDays,
  };
}
