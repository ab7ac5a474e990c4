import { chainDefaults } from "@postern/chain/defaults";
import { postalDefaults } from "@postern/postal-service/defaults";
import type { ApiKey } from "@postern/server";
import { defaultXmtpPorts, historyDefaults } from "@postern/xmtp";
import { type GatewaySettings, gatewayDefaults, serviceNames } from "../options.ts";
import { serviceName } from "../plan.ts";
import { parseApiKeys } from "./api-keys.ts";
import type { Flags } from "./flags.ts";
import { limitFlags, mostBytes } from "./limit-flags.ts";
import type { LogSettings } from "./logger.ts";
import { retentionFlags, storageFlags } from "./shared-flags.ts";
import {
  count,
  duration,
  ether,
  integer,
  listOf,
  port,
  readTextFile,
  refuse,
  showDuration,
  text,
  timer,
  urlsBy,
  word,
  yesOrNo,
} from "./values.ts";

export interface ServeSettings extends GatewaySettings, LogSettings {
  apiKeysFile?: readonly ApiKey[];
}

type Some = Partial<Flags<ServeSettings>>;

const serverFlags = {
  host: {
    takes: "address",
    help: "The address to listen on",
    default: gatewayDefaults.host,
    read: text,
  },
  port: {
    takes: "port",
    help: "For HTTP and WebSocket; 0 takes a free one",
    default: gatewayDefaults.port,
    read: port,
  },
  services: {
    takes: "names",
    help: `Any of ${serviceNames.join(", ")}; xmtp brings mls and identity with it`,
    default: "all",
    repeats: true,
    read(value) {
      if (value.toLowerCase() === "all") return undefined;
      const names = listOf(serviceName)(value);
      return names.length > 0 ? names : refuse("must name a service");
    },
  },
  upstream: {
    takes: "service=url",
    help: "Forward a service to another gateway; for xmtp, give its history port",
    repeats: true,
    read: urlsBy(serviceName, "mls=http://host:8000"),
  },
  console: {
    help: "Serve no web console; as a variable, POSTERN_CONSOLE=false",
    default: "on",
    read: yesOrNo,
  },
  logLevel: {
    takes: "level",
    help: "debug logs every call; or info, warn, error, silent",
    default: "info",
    read: word("trace", "debug", "info", "warn", "error", "fatal", "silent"),
  },
  logFormat: {
    takes: "format",
    help: "pretty or json",
    default: "pretty on a terminal",
    read: word("pretty", "json"),
  },
  pingIntervalMs: {
    takes: "time",
    help: "How often open connections are pinged",
    default: "30s",
    read: timer,
  },
  shutdownGraceMs: {
    takes: "time",
    help: "How long running calls may take at shutdown",
    default: "10s",
    read: timer,
  },
} satisfies Some;

const databaseFlags = {
  ...storageFlags,
  databaseReaderUrl: { takes: "url", help: "A streaming replica to read from", read: text },
  pruneIntervalMs: {
    takes: "time",
    help: "Prune old data this often",
    default: "never",
    read: timer,
  },
  ...retentionFlags,
} satisfies Some;

const chainFlags = {
  chainUrl: { takes: "url", help: "An EVM node, in place of the development chain", read: text },
  didRegistry: { takes: "address", help: "The ERC-1056 registry on that chain", read: text },
  conversationContract: {
    takes: "address",
    help: "The Conversation contract on that chain",
    read: text,
  },
  relayKey: {
    takes: "key",
    help: "The private key of the relay wallet, which pays for writes",
    isSecret: true,
    read: text,
  },
  relayDailyBudget: {
    takes: "ether",
    help: "What the relay wallet may spend in a UTC day",
    default: "nothing",
    read: ether,
  },
  relayCallerQuota: {
    takes: "count",
    help: "Relayed writes for one caller in a UTC day",
    default: chainDefaults.callerQuota,
    read: count,
  },
  confirmations: {
    takes: "blocks",
    help: "Blocks that must follow a postal message before it is shown",
    default: postalDefaults.confirmations,
    read: integer(0),
  },
  chainPollIntervalMs: {
    takes: "time",
    help: "How often to ask for a new block",
    default: showDuration(chainDefaults.pollIntervalMs),
    read: timer,
  },
  didNetwork: {
    takes: "name=registry@url",
    help: "A further network to resolve DIDs on",
    repeats: true,
    read: listOf(text),
  },
  walletChain: {
    takes: "id=url",
    help: "A further chain on which contract wallets may sign",
    repeats: true,
    read: urlsBy(count, "8453=https://host"),
  },
  anvilPath: { takes: "file", help: "An anvil binary for the development chain", read: text },
} satisfies Some;

const xmtpFlags = {
  xmtpGrpcPort: { takes: "port", help: "gRPC", default: defaultXmtpPorts.grpc, read: port },
  xmtpWebPort: { takes: "port", help: "gRPC-Web", default: defaultXmtpPorts.web, read: port },
  xmtpHistoryPort: {
    takes: "port",
    help: "History archives",
    default: defaultXmtpPorts.history,
    read: port,
  },
  xmtpTlsCert: {
    takes: "file",
    help: "A PEM certificate, to serve those three ports over TLS",
    read: text,
  },
  xmtpTlsKey: { takes: "file", help: "Its PEM private key", read: text },
  historyMaxFileBytes: mostBytes("One history archive", historyDefaults.maxFileBytes),
  historyMaxTotalBytes: mostBytes("All history archives", historyDefaults.maxTotalBytes),
  historyTtlMs: {
    takes: "time",
    help: "How long an archive is kept",
    default: showDuration(historyDefaults.ttlMs),
    read: duration,
  },
} satisfies Some;

const accessFlags = {
  apiKeys: {
    takes: "keys",
    help: 'API keys as "name secret scopes", parted by ";"',
    isSecret: true,
    read: parseApiKeys,
  },
  apiKeysFile: {
    takes: "file",
    help: 'API keys as "name secret scopes", one to a line',
    read: (path) => parseApiKeys(readTextFile(path)),
  },
  anonymousScopes: {
    takes: "scopes",
    help: "What callers without a key may do, such as did:read",
    default: "everything, or nothing once there is a key",
    repeats: true,
    read: listOf(text),
  },
  rateLimit: {
    takes: "calls",
    help: "Calls a second for each key or address; 0 for no limit",
    default: `${gatewayDefaults.rateLimit}, or 0 on loopback`,
    read: integer(0),
  },
  rateLimitBurst: {
    takes: "calls",
    help: "Calls that a rested caller may make at once",
    default: `${gatewayDefaults.burstSeconds} seconds' worth`,
    read: count,
  },
  trustedProxies: {
    takes: "ranges",
    help: "Addresses or CIDR ranges whose X-Forwarded-For is believed",
    repeats: true,
    read: listOf(text),
  },
  allowedOrigins: {
    takes: "origins",
    help: "Web pages that may call",
    default: "any",
    repeats: true,
    read: listOf(text),
  },
} satisfies Some;

/** Typed as the whole, so that a setting without a flag does not compile. */
export const serveFlags: Flags<ServeSettings> = {
  ...serverFlags,
  ...databaseFlags,
  ...chainFlags,
  ...xmtpFlags,
  ...accessFlags,
  ...limitFlags,
};

export const serveFlagGroups = {
  Server: serverFlags,
  Database: databaseFlags,
  Chain: chainFlags,
  "Official XMTP clients": xmtpFlags,
  Access: accessFlags,
  Limits: limitFlags,
};
