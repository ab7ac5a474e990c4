// Plain JavaScript has no compiler to notice that `apiKey` is not `apiKeys`, and the gateway open.
import { didYouMean, isRecord, quote, SetupError } from "@postern/rpc";
import type { GatewayOptions } from "./options.ts";

type Rule = [expected: string, test: (value: unknown) => boolean];

const text: Rule = ["a string", (value) => typeof value === "string"];
const count: Rule = ["a number, 0 or more", (value) => typeof value === "number" && value >= 0];
const flag: Rule = ["true or false", (value) => typeof value === "boolean"];
const wei: Rule = ["a bigint of wei", (value) => typeof value === "bigint"];
const list: Rule = ["an array", Array.isArray];
const object: Rule = ["an object", isRecord];
const clock: Rule = ["a function", (value) => typeof value === "function"];

const rules: Record<keyof GatewayOptions, Rule> = {
  host: text,
  port: count,
  services: list,
  upstream: object,
  dataDir: text,
  console: flag,
  pingIntervalMs: count,
  shutdownGraceMs: count,
  databaseUrl: text,
  databaseReaderUrl: text,
  databasePoolSize: count,
  databaseReadTimeoutMs: count,
  databaseWriteTimeoutMs: count,
  pruneIntervalMs: count,
  keepMessageDays: count,
  keepWelcomeDays: count,
  keepKeyPackageDays: count,
  chainUrl: text,
  didRegistry: text,
  conversationContract: text,
  relayKey: text,
  relayDailyBudget: wei,
  relayCallerQuota: count,
  confirmations: count,
  chainPollIntervalMs: count,
  anvilPath: text,
  didNetwork: list,
  walletChain: object,
  xmtpGrpcPort: count,
  xmtpWebPort: count,
  xmtpHistoryPort: count,
  xmtpTlsCert: text,
  xmtpTlsKey: text,
  historyMaxFileBytes: count,
  historyMaxTotalBytes: count,
  historyTtlMs: count,
  apiKeys: list,
  anonymousScopes: list,
  rateLimit: count,
  rateLimitBurst: count,
  trustedProxies: list,
  allowedOrigins: list,
  maxRequestBytes: count,
  maxResponseBytes: count,
  maxMessageBytes: count,
  maxPostalBytes: count,
  maxBatchCalls: count,
  maxNestingDepth: count,
  maxPageSize: count,
  maxPageBytes: count,
  maxSubscriptions: count,
  maxFilters: count,
  maxInboxLogEntries: count,
  maxInstallations: count,
  maxConnections: count,
  maxCallsInFlight: count,
  maxQueuedBytes: count,
  modules: list,
  logger: object,
  now: clock,
};

export function checkOptions(options: GatewayOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      throw new SetupError(
        `${quote(name)} is not an option${didYouMean(name, Object.keys(rules))}`,
      );
    }
    const [expected, test] = rules[name as keyof GatewayOptions];
    if (value !== undefined && !test(value)) throw new SetupError(`${name} must be ${expected}`);
  }
}
