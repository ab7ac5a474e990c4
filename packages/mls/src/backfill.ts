import type { Database } from "@postern/db";
import { sql } from "drizzle-orm";
import { classify } from "./classify.ts";
import { appendToHistory } from "./key-package-store.ts";
import { groupMessages, installations } from "./tables.ts";

// Each function completes one batch of rows that were copied from xmtp-node-go, and gives their
// number. A row stays locked until it is marked done, and others skip it, so it is done once.

const batchRows = 100;
const batchBytes = 8 * 1024 * 1024;

const isUnclassified = sql`is_commit is null and not is_unreadable`;

export function classifyMessages(database: Database): Promise<number> {
  const { id, data } = groupMessages;
  const among = (ids: bigint[]) =>
    sql`${isUnclassified} and ${id} = any(${sql.param(ids)}::bigint[])`;

  return database.transaction(async (tx) => {
    const locked = await tx
      .select({ id, size: sql<number>`octet_length(${data})` })
      .from(groupMessages)
      .where(isUnclassified)
      .orderBy(id)
      .limit(batchRows)
      .for("update", { skipLocked: true });
    if (locked.length === 0) return 0;

    const rows = await tx
      .select({ id, data })
      .from(groupMessages)
      .where(among(withinBudget(locked)));
    const verdicts = rows.map((row) => ({ id: row.id, isCommit: classify(row.data) }));
    for (const isCommit of [true, false, undefined]) {
      const ids = verdicts.filter((row) => row.isCommit === isCommit).map((row) => row.id);
      const change = isCommit === undefined ? { isUnreadable: true } : { isCommit };
      if (ids.length > 0) await tx.update(groupMessages).set(change).where(among(ids));
    }
    return rows.length;
  });
}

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

export function appendInstallations(database: Database): Promise<number> {
  return database.transaction(async (tx) => {
    const locked = await tx
      .select({ key: installations.installationKey })
      .from(installations)
      .where(sql`not is_appended`)
      .limit(batchRows)
      .for("update", { skipLocked: true });
    if (locked.length === 0) return 0;

    const keys = locked.map(({ key }) => key);
    await appendToHistory(tx, sql`installation_key = any(${sql.param(keys)}::bytea[])`);
    return keys.length;
  });
}
