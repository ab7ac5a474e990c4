import { drizzle } from "drizzle-orm/postgres-js";
import postgres, { type ReservedSql, type Sql } from "postgres";
import type { Connection, PoolStats } from "./driver.ts";

export interface PoolOptions {
  /** Shown in `pg_stat_activity`, after "postern". */
  role: string;
  size: number;
  /** For waiting and running together. 0 is no limit. */
  timeoutMs: number;
}

const connectTimeoutSeconds = 10;

export function createPool(url: string, { role, size, timeoutMs }: PoolOptions): Sql {
  const seconds = timeoutMs / 1000;
  return postgres(url, {
    max: size,
    query_timeout: seconds,
    queue_timeout: seconds,
    cancel_timeout: 1,
    connect_timeout: connectTimeoutSeconds,
    // The default grows to 20 seconds, which would outlast most restarts.
    backoff: (attempts) => Math.min(0.02 * 2 ** attempts, 1) * (0.5 + Math.random() / 2),
    fetch_types: false,
    onnotice: () => {},
    connection: {
      application_name: `postern ${role}`,
      // A statement that follows a lock must see what the lock's last holder wrote.
      default_transaction_isolation: "read committed",
      // Frees the locks of a gateway that froze in mid-transaction.
      idle_in_transaction_session_timeout: timeoutMs,
    },
  });
}

export function connectionOf(sql: Sql): Connection {
  return {
    db: drizzle(sql),
    rows: (text, params = []) =>
      sql.unsafe(text, params as never[], { prepare: true, simple: false }).values(),
  };
}

/** Drizzle wants a pool, but for plain queries it uses only `unsafe` and `options`. */
export function reservedConnectionOf({ unsafe }: ReservedSql, { options }: Sql): Connection {
  return connectionOf({ unsafe, options } as Sql);
}

export function statsOf({ options, stats }: Sql): PoolStats {
  return { size: options.max, open: stats.connections, idle: stats.idle, waiting: stats.waiting };
}

/** Names a database for a message, without its credentials. */
export function describeTarget({ options }: Sql): string {
  const hosts = options.host.map((host, at) => `${host}:${options.port[at]}`).join(",");
  return `${hosts}/${options.database}`;
}
