import { builtIn, serviceNames } from "../built-in.ts";
import { gatewayDefaults } from "../options.ts";
import type { ServerSettings } from "../settings/server.ts";
import type { Flags } from "./flags.ts";
import type { LogSettings } from "./logger.ts";
import { integer, listOf, port, refuse, text, timer, urlsBy, word, yesOrNo } from "./values.ts";

export interface ModuleSetting {
  module?: readonly string[];
}

export interface WorkerSetting {
  workers?: number;
}

const optIn = builtIn.filter(({ isOptIn }) => isOptIn).map(({ service }) => service.namespace);

export const serverFlags = {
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
    help: `Any of ${serviceNames.join(", ")}; xmtp brings mls and identity with it. Beyond loopback, all leaves out ${optIn.join(" and ")}`,
    default: "all",
    repeats: true,
    read(value) {
      const names = listOf(text)(value);
      return names.length > 0 ? names : refuse("must name a service");
    },
  },
  module: {
    takes: "file",
    help: "Serve a service of your own, from a file or a package",
    repeats: true,
    // A path may hold spaces.
    read: (value) => value.split(",").flatMap((each) => each.trim() || []),
  },
  upstream: {
    takes: "service=url",
    help: "Forward any service to another gateway; for xmtp, give its history port",
    repeats: true,
    read: urlsBy(text, "mls=http://host:8000"),
  },
  workers: {
    takes: "count",
    help: "Processes that share the ports, each a gateway with its own limits",
    default: 1,
    read: integer(1, 256),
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
} satisfies Flags<Omit<ServerSettings, "dataDir"> & LogSettings & ModuleSetting & WorkerSetting>;
