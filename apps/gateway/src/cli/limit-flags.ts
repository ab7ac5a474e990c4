import { defaultMlsLimits } from "@postern/mls";
import { postalDefaults } from "@postern/postal-service/defaults";
import { defaultLimits } from "@postern/server";
import type { Flag } from "./flags.ts";
import { count, showSize, size } from "./values.ts";

export function mostBytes(help: string, usual: number): Flag<number> {
  return { takes: "size", help, default: showSize(usual), read: size };
}

function most(help: string, usual: number | string): Flag<number> {
  return { takes: "count", help, default: usual, read: count };
}

export const limitFlags = {
  maxRequestBytes: mostBytes("One JSON-RPC request", defaultLimits.requestBytes),
  maxResponseBytes: mostBytes("The answers to one batch", defaultLimits.responseBytes),
  maxMessageBytes: mostBytes("One MLS message or welcome", defaultMlsLimits.maxMessageBytes),
  maxPostalBytes: mostBytes("One postal message", postalDefaults.maxPayloadBytes),
  maxPageBytes: mostBytes("The data in one page or lookup of mls", defaultMlsLimits.maxPageBytes),
  maxPageSize: most("Rows in one page", defaultMlsLimits.maxPageSize),
  maxBatchCalls: most("Calls in one batch", defaultLimits.batchCalls),
  maxNestingDepth: most("Levels of nesting in a request", defaultLimits.nestingDepth),
  maxSubscriptions: most(
    "Subscriptions on one connection",
    defaultLimits.subscriptionsPerConnection,
  ),
  maxFilters: most("Filters on one connection", defaultLimits.filtersPerConnection),
  maxInboxLogEntries: most("Updates to one inbox, after which it takes only revocations", 256),
  maxInstallations: most("Installations in one inbox", "no limit"),
  maxConnections: most("Open connections, on all ports", defaultLimits.connections),
  maxCallsInFlight: most("Calls being run at once", defaultLimits.callsInFlight),
  maxQueuedBytes: mostBytes("Requests in hand and replies not yet read", defaultLimits.queuedBytes),
};
