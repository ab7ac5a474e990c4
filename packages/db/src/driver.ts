import type { PgDatabase, PgQueryResultHKT } from "drizzle-orm/pg-core";

/** Drizzle's query builder, the same over Postgres and PGlite. A transaction is one too. */
export type Drizzle = PgDatabase<PgQueryResultHKT>;

/** A row's values in column order. Pass a 64-bit integer through `BigInt`: drivers differ. */
export type RawRow = unknown[];

export interface Connection {
  db: Drizzle;
  /** Runs one statement, which Postgres prepares once per connection. */
  rows(text: string, params?: unknown[]): Promise<RawRow[]>;
}

/** Runs SQL that may hold several statements, and gives the rows of a single one. */
export type RunScript = (text: string) => Promise<RawRow[]>;

export interface Listener {
  onNotify(payload: string): void;
  /** Called when notifications may have been missed and are now arriving again. */
  onResume(): void;
}

export interface PoolStats {
  size: number;
  open: number;
  idle: number;
  /** Queries and transactions that are waiting for a connection. */
  waiting: number;
}

/** What Postgres and PGlite each provide, before retries and error handling. */
export interface Driver {
  reader: Connection;
  writer: Connection;
  /** One transaction with no time limit, for migrations. */
  script(work: (run: RunScript) => Promise<void>): Promise<void>;
  /** Resolves, once listening, with the function that stops it. */
  listen(channel: string, listener: Listener): Promise<() => Promise<void>>;
  pools(): Record<string, PoolStats>;
  close(): Promise<void>;
}
