// Reads a page of a group's log into a transaction.

import type { GroupMessage } from "@postern/mls/definition";
import { equalBytes } from "../bytes.ts";
import { MessagingError } from "../errors.ts";
import { allowanceAfterGap } from "../group/leaps.ts";
import { processRow, type Received } from "../group/receive.ts";
import { mergeStagedCommit } from "../group/send.ts";
import { type PendingSignatures, pendingSignatures } from "../mls/pending-signatures.ts";
import { defaultPastEpochs } from "../mls/state.ts";
import { pacer } from "../pace.ts";
import { verdictOnly } from "../verdict.ts";
import { enterEpoch } from "./epochs.ts";
import type { Intent, Staged } from "./records.ts";
import type { Replica } from "./replica.ts";
import type { Transaction } from "./transaction.ts";
import { confirmOwnMessage, readMessage, recordMessage } from "./transcript.ts";

/** A shorter page would spend longer waiting for other threads than it saved. */
const manyRows = 16;

/**
 * Reads a page and saves what it could judge. Signatures are a third of the work, so a long page is
 * read while other threads check them. If one fails, that reading is dropped unseen.
 */
export async function receivePage(replica: Replica, rows: readonly GroupMessage[]): Promise<void> {
  async function read(pending?: PendingSignatures) {
    const tx = await replica.begin();
    return { tx, stopped: await receiveRows(tx, rows, pending) };
  }
  const pending = rows.length >= manyRows ? pendingSignatures() : undefined;
  const onTrust = pending && (await read(pending).catch(() => undefined));
  const { tx, stopped } = onTrust && (await pending.allHold()) ? onTrust : await read();
  await replica.save(tx);
  if (stopped) throw stopped.fault;
}

/**
 * Reads rows in order, and stops early if the group pauses or we are removed. It gives back a fault
 * that kept it from judging a row: that row has changed nothing, so those before it can be saved.
 */
async function receiveRows(
  tx: Transaction,
  rows: readonly GroupMessage[],
  pending?: PendingSignatures,
) {
  const inFlight = [...tx.intents, ...(tx.record.abandoned ?? [])].filter(({ staged }) => staged);
  const pace = pacer();
  for (const row of rows) {
    const { cursor } = tx.progress;
    if (row.id <= cursor) continue;
    if (!tx.state) break;
    const { group: known } = tx;
    const group = {
      ...known,
      leapAllowance: allowanceAfterGap(known.leapAllowance, row.id - cursor - 1n),
    };
    const own = inFlight.find(({ staged }) => staged && equalBytes(staged.data, row.data));
    if (own?.staged) {
      tx.group = group;
      await receiveOwn(tx, row, own, own.staged);
    } else {
      const received = await processRow(group, tx.context.directory, row.data, pending).catch(
        (fault: unknown) => ({ fault }),
      );
      if ("fault" in received) return received;
      await record(tx, row, received);
    }
    if (tx.record.pausedForVersion) break;
    tx.progress = { ...tx.progress, cursor: row.id };
    await pace();
  }
  return undefined;
}

async function receiveOwn(tx: Transaction, row: GroupMessage, intent: Intent, staged: Staged) {
  const epochsLate = tx.record.epoch - staged.epoch;
  const { action } = intent;

  if (action.kind === "message") {
    // Others may have dropped that epoch's keys, so it stays queued to be encrypted again.
    if (epochsLate >= defaultPastEpochs) return;
    await confirmOwnMessage(tx, row, action.messageId);
    return tx.finish(intent);
  }
  // A commit that lost stays queued too, to be worked out again from the winner's state.
  if (epochsLate > 0n || !staged.commit) return;

  const { snapshot, invitation, result } = staged.commit;
  const readded = action.kind === "readd" ? [action.installationId] : [];
  await enterEpoch(tx, row, { ...mergeStagedCommit(tx.group, snapshot), readded });
  tx.amend({ keysUpdatedAtMs: Date.now() });
  if (!invitation) return tx.finish(intent, result);
  tx.putIntent({
    number: intent.number,
    action,
    welcomeDue: { invitation, cursor: row.id, result },
  });
}

async function record(tx: Transaction, row: GroupMessage, received: Received): Promise<void> {
  if (received.kind === "commit") return enterEpoch(tx, row, received);
  if (received.kind === "paused") return tx.amend({ pausedForVersion: received.version });
  tx.group = received.group;
  if (received.kind === "refused") {
    tx.hasRefused = true;
    if (received.isAhead && tx.record.fork === "none") tx.amend({ fork: "suspected" });
    reportSkipped(tx, row, received.verdict);
  } else if (received.kind === "message") {
    try {
      const message = readMessage(tx.record.id, row, received.sender, received.plaintext);
      if (message) await recordMessage(tx, row, message);
    } catch (error) {
      reportSkipped(tx, row, verdictOnly(error));
    }
  }
}

function reportSkipped(tx: Transaction, { id, isCommit }: GroupMessage, cause: MessagingError) {
  const { id: groupId } = tx.record;
  const reason = isCommit ? "invalid_commit" : "invalid_message";
  const message = `Skipped row ${id} of group ${groupId}: ${cause.message}`;
  tx.report(
    new MessagingError(reason, message, { ...cause.details, cause, groupId, sequenceId: id }),
  );
}
