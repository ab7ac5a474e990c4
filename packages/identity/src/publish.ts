import { type Database, type Drizzle, lockTopics } from "@postern/db";
import {
  applyUpdate,
  encodeIdentityUpdate,
  IdentityError,
  type IdentityUpdate,
  type InboxState,
  proofsOf,
  type VerifiedUpdate,
  verifyUpdate,
} from "@postern/protocol";
import { eq } from "drizzle-orm";
import type { ContractWallets } from "./contract-wallets.ts";
import { identityErrors } from "./definition.ts";
import {
  findSpentKeys,
  type Inbox,
  InboxChanges,
  loadInboxes,
  requireSoundLog,
} from "./inboxes.ts";
import { digestOf, fromDigits } from "./keys.ts";
import { checkRoom, checkSize, type Limits, maxSignatures } from "./limits.ts";
import { updates } from "./tables.ts";

interface Dependencies {
  database: Database;
  wallets: ContractWallets;
  limits: Limits;
  now: () => number;
}

interface Entry {
  update: VerifiedUpdate;
  data: Uint8Array;
  digest: Uint8Array;
}

/** Appends an update to its inbox's log, and gives its sequence id. */
export async function publish(update: IdentityUpdate, dependencies: Dependencies): Promise<bigint> {
  const { database, wallets, limits } = dependencies;
  const data = encodeIdentityUpdate(update);
  checkSize(data, limits);
  const digest = digestOf(data);

  // Before verifying, so that a retry is answered even while the wallet's chain is down.
  const earlier = await database.read((db) => findRepeat(db, digest), { primary: true });
  if (earlier !== undefined) return earlier;

  try {
    // Before locking, so that no lock or connection waits on arithmetic or a chain.
    const verified = await verifyUpdate(update, {
      verifyContractSignature: (check) => wallets.isValid(check),
      maxSignatures,
    });
    const entry = { update: verified, data, digest };
    return await database.transaction((tx) => append(tx, entry, dependencies));
  } catch (error) {
    if (!(error instanceof IdentityError)) throw error;
    throw identityErrors[error.reason](error.message, { xmtpMessage: error.xmtpMessage });
  }
}

async function append(tx: Drizzle, entry: Entry, { limits, now }: Dependencies): Promise<bigint> {
  const { update, data, digest } = entry;
  const inboxId = fromDigits(update.inboxId);
  await requireSoundLog(tx, update.inboxId);
  await lockTopics(tx, "identity.updates", [inboxId]);

  const before = (await loadInboxes(tx, [update.inboxId])).get(update.inboxId);
  // It needs no signature, so storing it would let anyone fill anyone's log.
  if (before && update.actions.length === 0) return before.sequenceId;

  const spent = before ? await findSpentKeys(tx, update) : [];
  // The same update may have been stored while this one was being verified.
  const earlier = spent.length > 0 ? await findRepeat(tx, digest) : undefined;
  if (earlier !== undefined) return earlier;

  const state = applyStrictly(before, update, spent);
  checkRoom(before, update, state, limits);

  const serverTimestampNs = BigInt(Math.trunc(now())) * 1_000_000n;
  const [row] = await tx
    .insert(updates)
    .values({ inboxId, serverTimestampNs, data, digest })
    .returning({ sequenceId: updates.sequenceId });
  if (!row) throw new Error("Inserting an identity update returned no row");

  const changes = new InboxChanges();
  changes.record(before, update, state, row.sequenceId);
  await changes.write(tx);
  return row.sequenceId;
}

/** The clients' rules, and one of ours: a spent signature stays spent however it is respelt. */
function applyStrictly(
  before: Inbox | undefined,
  update: VerifiedUpdate,
  spent: string[],
): InboxState {
  const respelt = proofsOf(update).filter(({ grant }) => spent.includes(grant));
  const replayKeys = [...spent, ...respelt.map(({ replayKey }) => replayKey)];
  return applyUpdate(before && { ...before.state, replayKeys }, update);
}

async function findRepeat(db: Drizzle, digest: Uint8Array): Promise<bigint | undefined> {
  const [row] = await db
    .select({ sequenceId: updates.sequenceId })
    .from(updates)
    .where(eq(updates.digest, digest))
    .orderBy(updates.sequenceId)
    .limit(1);
  return row?.sequenceId;
}
