// Flags that more than one command takes.
import { databaseDefaults } from "@postern/db";
import { defaultRetention } from "@postern/mls";
import { type GatewaySettings, gatewayDefaults } from "../options.ts";
import type { Flags } from "./flags.ts";
import { count, integer, showDuration, text, timer } from "./values.ts";

type Some = Partial<Flags<GatewaySettings>>;

export const storageFlags = {
  dataDir: {
    takes: "folder",
    help: "Where the embedded database and the development chain are kept",
    default: gatewayDefaults.dataDir,
    read: text,
  },
  databaseUrl: {
    takes: "url",
    help: "A Postgres primary, in place of the embedded database",
    read: text,
  },
  databaseReadTimeoutMs: {
    takes: "time",
    help: "Longest that a read may take",
    default: showDuration(databaseDefaults.readTimeoutMs),
    read: timer,
  },
  databaseWriteTimeoutMs: {
    takes: "time",
    help: "Longest that a write may take",
    default: showDuration(databaseDefaults.writeTimeoutMs),
    read: timer,
  },
  databasePoolSize: {
    takes: "count",
    help: "Connections to each Postgres server",
    default: databaseDefaults.poolSize,
    read: count,
  },
} satisfies Some;

export const retentionFlags = {
  keepMessageDays: {
    takes: "days",
    help: "Pruning keeps application messages this long",
    default: defaultRetention.messageDays,
    read: integer(0),
  },
  keepWelcomeDays: {
    takes: "days",
    help: "Pruning keeps welcomes this long",
    default: defaultRetention.welcomeDays,
    read: integer(0),
  },
  keepKeyPackageDays: {
    takes: "days",
    help: "Pruning keeps key packages this long after upload, and while they are valid",
    default: defaultRetention.keyPackageDays,
    read: integer(0),
  },
} satisfies Some;
