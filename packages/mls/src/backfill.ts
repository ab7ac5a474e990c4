import type { Database, Drizzle } from "@postern/db";
import { and, gt, sql } from "drizzle-orm";
import { classify } from "./classify.ts";
import { appendToHistory } from "./key-package-store.ts";
import { groupMessages, installations } from "./tables.ts";

/**
 * One pass over the rows copied from xmtp-node-go, which yields the size of each batch that it
 * completes. A row stays locked until it is marked done, and others skip it, so it is done once.
 */
export type Backfiller = (database: Database) => AsyncGenerator<number, void, undefined>;

const batchRows = 100;
const batchBytes = 8 * 1024 * 1024;

/** Each batch starts after the last one's keys, or it would rescan their dead index entries. */
function inBatches<Key>(complete: (tx: Drizzle, after?: Key) => Promise<Key[]>): Backfiller {
  return async function* (database) {
    let keys: Key[] = [];
    for (;;) {
      const after = keys.at(-1);
      keys = await database.transaction((tx) => complete(tx, after));
      if (keys.length === 0) return;
      yield keys.length;
    }
  };
}

const isUnclassified = sql`is_commit is null and not is_unreadable`;

export const classifyMessages = inBatches<bigint>(async (tx, after) => {
  const { id, data } = groupMessages;
  const locked = await tx
    .select({ id, size: sql<number>`octet_length(${data})` })
    .from(groupMessages)
    .where(and(isUnclassified, after === undefined ? undefined : gt(id, after)))
    .orderBy(id)
    .limit(batchRows)
    .for("update", { skipLocked: true });
  if (locked.length === 0) return [];

  // Only the index of unclassified rows can find one by its id alone.
  const among = (ids: bigint[]) =>
    sql`${isUnclassified} and ${id} = any(${sql.param(ids)}::bigint[])`;
  const batch = withinBudget(locked);
  const rows = await tx.select({ id, data }).from(groupMessages).where(among(batch));
  const verdicts = rows.map((row) => ({ id: row.id, isCommit: classify(row.data) }));
  for (const isCommit of [true, false, undefined]) {
    const ids = verdicts.filter((row) => row.isCommit === isCommit).map((row) => row.id);
    const change = isCommit === undefined ? { isUnreadable: true } : { isCommit };
    if (ids.length > 0) await tx.update(groupMessages).set(change).where(among(ids));
  }
  return batch;
});

function withinBudget(rows: { id: bigint; size: number }[]): bigint[] {
  const ids: bigint[] = [];
  let bytes = 0;
  for (const { id, size } of rows) {
    ids.push(id);
    bytes += size;
    if (bytes >= batchBytes) break;
  }
  return ids;
}

export const appendInstallations = inBatches<Uint8Array>(async (tx, after) => {
  const { installationKey: key } = installations;
  const locked = await tx
    .select({ key })
    .from(installations)
    .where(and(sql`not is_appended`, after && gt(key, after)))
    .orderBy(key)
    .limit(batchRows)
    .for("update", { skipLocked: true });

  const keys = locked.map((row) => row.key);
  if (keys.length > 0) await appendToHistory(tx, keys);
  return keys;
});
