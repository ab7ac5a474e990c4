// For copying in logs that another server has already verified.
import type { Drizzle } from "@postern/db";
import {
  applyUpdate,
  decodeIdentityUpdate,
  encodeIdentityUpdate,
  IdentityError,
  type IdentityUpdate,
  trustUpdate,
} from "@postern/protocol";
import { SetupError, toHexDigits } from "@postern/rpc";
import { sql } from "drizzle-orm";
import { InboxChanges, inChunks, loadInboxes } from "./inboxes.ts";
import { digestOf } from "./keys.ts";
import { brokenLogs, updates } from "./tables.ts";

export { identityMigrations } from "./migrations.ts";
export { brokenLogs, updates };

export type CopiedEntry = Omit<typeof updates.$inferSelect, "digest">;

/**
 * Stores entries under their own ids, passing over those already there, and derives their inboxes'
 * state. Each inbox's must come in order, and nothing else may write meanwhile. No signature is
 * verified again, so no chain is needed.
 */
export async function restoreEntries(tx: Drizzle, given: CopiedEntry[]): Promise<void> {
  const entries = (await leaveOutStored(tx, given)).map((row) => ({ row, update: decode(row) }));
  const inboxIds = entries.map(({ row }) => toHexDigits(row.inboxId));
  const inboxes = await loadInboxes(tx, inboxIds);
  const changes = new InboxChanges();
  const broken: (typeof brokenLogs.$inferInsert)[] = [];

  for (const { row, update } of entries) {
    const { sequenceId } = row;
    const inboxId = toHexDigits(row.inboxId);
    const before = inboxes.get(inboxId);
    try {
      const trusted = trustUpdate({ ...update, inboxId });
      const state = applyUpdate(before?.state, trusted);
      inboxes.set(inboxId, changes.record(before, trusted, state, sequenceId));
    } catch (error) {
      if (!(error instanceof IdentityError)) throw error;
      // The rules have tightened over time. One such inbox must not hold up all the others.
      broken.push({ inboxId: row.inboxId, sequenceId, reason: error.reason });
    }
  }

  const rows = entries.map(({ row, update }) => ({
    ...row,
    digest: digestOf(encodeIdentityUpdate(update)),
  }));
  for (const some of inChunks(rows)) await tx.insert(updates).values(some);
  for (const some of inChunks(broken)) {
    await tx.insert(brokenLogs).values(some).onConflictDoNothing();
  }
  await changes.write(tx);
}

async function leaveOutStored(tx: Drizzle, entries: CopiedEntry[]): Promise<CopiedEntry[]> {
  const ids = entries.map(({ sequenceId }) => String(sequenceId));
  const rows = await tx
    .select({ sequenceId: updates.sequenceId })
    .from(updates)
    .where(sql`${updates.sequenceId} = any(${sql.param(ids)}::bigint[])`);
  const stored = new Set(rows.map(({ sequenceId }) => sequenceId));
  return entries.filter(({ sequenceId }) => !stored.has(sequenceId));
}

/** An entry that cannot be read could not be served either. */
function decode({ sequenceId, data }: CopiedEntry): IdentityUpdate {
  try {
    return decodeIdentityUpdate(data);
  } catch (error) {
    if (!(error instanceof IdentityError)) throw error;
    throw new SetupError(`Identity update ${sequenceId} cannot be read: ${error.message}.`);
  }
}
