import type { Module } from "@postern/rpc";
import type { ApiKey } from "@postern/server";
import type { Logger } from "pino";

export const serviceNames = ["did", "postalService", "mls", "identity", "eth", "xmtp"] as const;
export type ServiceName = (typeof serviceNames)[number];

export const gatewayDefaults = {
  host: "127.0.0.1",
  port: 8000,
  dataDir: ".postern",
  /** Calls a second, when the host is not loopback. */
  rateLimit: 200,
  /** The burst is this many seconds of calls. */
  burstSeconds: 10,
} as const;

/** The options that `postern serve` has flags for. `postern serve --help` describes each. */
export interface GatewaySettings {
  host?: string;
  /** 0 takes a free port. */
  port?: number;
  services?: readonly ServiceName[];
  /** The URL of the gateway that serves each of these. For `xmtp`, its history port. */
  upstream?: Partial<Record<ServiceName, string>>;
  dataDir?: string;
  console?: boolean;
  pingIntervalMs?: number;
  shutdownGraceMs?: number;

  databaseUrl?: string;
  databaseReaderUrl?: string;
  databasePoolSize?: number;
  databaseReadTimeoutMs?: number;
  databaseWriteTimeoutMs?: number;
  pruneIntervalMs?: number;
  keepMessageDays?: number;
  keepWelcomeDays?: number;
  keepKeyPackageDays?: number;

  chainUrl?: string;
  didRegistry?: string;
  conversationContract?: string;
  relayKey?: string;
  /** In wei. */
  relayDailyBudget?: bigint;
  relayCallerQuota?: number;
  confirmations?: number;
  chainPollIntervalMs?: number;
  anvilPath?: string;
  /** Each as `name=registry@url`. */
  didNetwork?: readonly string[];
  /** A node's URL for each further chain on which contract wallets may sign. */
  walletChain?: Record<number, string>;

  xmtpGrpcPort?: number;
  xmtpWebPort?: number;
  xmtpHistoryPort?: number;
  /** Paths of PEM files. */
  xmtpTlsCert?: string;
  xmtpTlsKey?: string;
  historyMaxFileBytes?: number;
  historyMaxTotalBytes?: number;
  historyTtlMs?: number;

  apiKeys?: readonly ApiKey[];
  anonymousScopes?: readonly string[];
  /** Calls a second. 0 turns the limit off. */
  rateLimit?: number;
  rateLimitBurst?: number;
  trustedProxies?: readonly string[];
  allowedOrigins?: readonly string[];

  maxRequestBytes?: number;
  maxResponseBytes?: number;
  maxMessageBytes?: number;
  maxPostalBytes?: number;
  maxBatchCalls?: number;
  maxNestingDepth?: number;
  maxPageSize?: number;
  maxPageBytes?: number;
  maxSubscriptions?: number;
  maxFilters?: number;
  maxInboxLogEntries?: number;
  maxInstallations?: number;
  maxConnections?: number;
  maxCallsInFlight?: number;
  maxQueuedBytes?: number;
}

export interface GatewayOptions extends GatewaySettings {
  /** Services of your own, served beside the others and closed with the gateway. */
  modules?: readonly Module[];
  /** Silent by default. */
  logger?: Logger;
  /** The clock, in milliseconds, by which key packages and stored data expire. */
  now?: () => number;
}
