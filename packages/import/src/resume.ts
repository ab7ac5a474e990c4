// The target's rows are the only record of progress, so the two cannot disagree after a crash.
import type { Drizzle } from "@postern/db";
import { SetupError } from "@postern/rpc";
import { count, desc, sql } from "drizzle-orm";
import type { TransactionSql } from "postgres";
import type { Copy } from "./copies.ts";
import { checksumOf, type Key, type SourceTable, type Tally } from "./source.ts";

/** Where the copy of a table picks up, and how many of its rows lie behind that. */
export interface Start {
  after: Key | undefined;
  rows: number;
}

export async function findStart(
  target: Drizzle,
  source: TransactionSql,
  table: SourceTable,
): Promise<Start> {
  const { name, key, created } = table.copy;
  const [last] = await target
    .select({ key: key.column, createdNs: created.column })
    .from(key.column.table)
    .orderBy(desc(key.column))
    .limit(1);
  if (!last) return { after: undefined, rows: 0 };

  const after = last.key instanceof Uint8Array ? last.key : String(last.key);
  const [copied, covered] = await Promise.all([
    tallyTarget(target, table.copy),
    table.tally(source, after),
  ]);
  if (isSameTally(copied, covered)) return { after, rows: copied.rows };

  if (covered.rows < copied.rows || !(await table.has(source, after, String(last.createdNs)))) {
    throw new SetupError(
      `The target holds rows of ${name} that the source does not: it was imported from another database, or the source has been pruned since. Import into a new database.`,
    );
  }
  // The node has since replaced a key package, or committed a row below the last that was copied.
  return { after: undefined, rows: 0 };
}

export async function tallyTarget(target: Drizzle, copy: Copy): Promise<Tally> {
  const checksum = sql.raw(checksumOf(copy, ({ column }) => column.name)).mapWith(String);
  const [tally] = await target.select({ rows: count(), checksum }).from(copy.key.column.table);
  return tally as Tally;
}

export function isSameTally(a: Tally, b: Tally): boolean {
  return a.rows === b.rows && a.checksum === b.checksum;
}
