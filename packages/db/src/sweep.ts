import { count, type SQL, sql } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import type { Database } from "./database.ts";
import { qualifiedName } from "./log/layout.ts";

export interface SweepOptions {
  /** Count the rows, and leave them. */
  dryRun?: boolean | undefined;
  /** Stops after the batch under way. */
  signal?: AbortSignal | undefined;
}

/** 2 MiB of table, so at most some 10,000 rows. */
const pagesPerBatch = 256;

/**
 * Deletes the rows that match and gives their number, skipping any that are locked. It walks the
 * table's pages once, a few to a transaction, so it needs no index and no batch is long.
 */
export async function sweep(
  database: Database,
  table: PgTable,
  condition: SQL,
  { dryRun, signal }: SweepOptions = {},
): Promise<number> {
  const [[pages] = []] = await database.readRows(
    "select pg_relation_size($1::text::regclass) / current_setting('block_size')::integer",
    [qualifiedName(table)],
    { primary: true },
  );
  let total = 0;
  for (let page = 0; page < Number(pages) && !signal?.aborted; page += pagesPerBatch) {
    const [first, end] = [`(${page},0)`, `(${page + pagesPerBatch},0)`];
    const matches = sql`ctid >= ${first}::tid and ctid < ${end}::tid and (${condition})`;
    const unlocked = sql`select ctid from ${table} where ${matches} for update skip locked`;
    total += await database.transaction(async (tx) => {
      if (dryRun)
        return (await tx.select({ rows: count() }).from(table).where(matches))[0]?.rows ?? 0;
      const deleted = tx.delete(table).where(sql`ctid = any(array(${unlocked}))`);
      return (await deleted.returning({ one: sql`1` })).length;
    });
  }
  return total;
}
