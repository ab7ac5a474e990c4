// Reads one row of a group's log into a draft. A row that is refused leaves no trace in the keys.
import type { GroupMessage } from "@postern/mls/definition";
import { addHistoricalReceiverData } from "ts-mls/clientState.js";
import { decodeProto, equalBytes } from "../bytes.ts";
import { describeError, isInterruption, MessagingError } from "../errors.ts";
import { EnvelopeSchema } from "../gen/content_pb.ts";
import { distinct, type Leaf, leafAt } from "../mls/leaves.ts";
import { applyCommit, authenticate, type Framed, readFrame } from "../mls/protection.ts";
import { defaultPastEpochs, epochOf, restoreSnapshot } from "../mls/state.ts";
import type { Draft } from "./draft.ts";
import { enterEpoch } from "./epochs.ts";
import { checkCommitFormat } from "./handshakes.ts";
import type { Intent, Sealed } from "./records.ts";
import { confirmOwnMessage, recordMessage } from "./transcript.ts";
import { validateCommit } from "./validate.ts";
import { unmetVersion } from "./version.ts";

/** Reads rows in order, and stops early if the group pauses or we are removed. */
export async function receiveRows(draft: Draft, rows: readonly GroupMessage[]): Promise<void> {
  const inFlight = draft.intents.filter(({ sealed }) => sealed);
  for (const row of rows) {
    if (row.id <= draft.progress.cursor) continue;
    if (!draft.state) return;
    const own = inFlight.find(({ sealed }) => sealed && equalBytes(sealed.data, row.data));
    try {
      await (own?.sealed ? receiveOwn(draft, row, own, own.sealed) : receiveOther(draft, row));
    } catch (cause) {
      if (isInterruption(cause)) throw cause;
      draft.report(skipped(draft, row, cause));
    }
    if (draft.record.pausedForVersion) return;
    draft.progress = { ...draft.progress, cursor: row.id };
  }
}

function skipped({ record }: Draft, { id, isCommit }: GroupMessage, cause: unknown) {
  return new MessagingError(
    isCommit ? "invalid_commit" : "invalid_message",
    `Skipped row ${id} of group ${record.id}: ${describeError(cause)}`,
    { cause, groupId: record.id, sequenceId: id },
  );
}

async function receiveOwn(draft: Draft, row: GroupMessage, intent: Intent, sealed: Sealed) {
  const { activeState: state, context } = draft;
  const epochsLate = state.groupContext.epoch - sealed.epoch;
  const { action } = intent;

  if (action.kind === "message") {
    // Others may have dropped that epoch's keys, so it stays queued to be encrypted again.
    if (epochsLate >= defaultPastEpochs) return;
    await confirmOwnMessage(draft, row, action.messageId);
    return draft.finish(intent);
  }
  // A commit that lost stays queued too, to be worked out again from the winner's state.
  if (epochsLate > 0n || !sealed.commit) return;

  const { snapshot, invitation, result } = sealed.commit;
  const { signaturePrivateKey, clientConfig } = state;
  const [historicalReceiverData] = addHistoricalReceiverData(state);
  const next = restoreSnapshot(snapshot, {
    signaturePrivateKey,
    clientConfig,
    historicalReceiverData,
  });
  await enterEpoch(draft, row, context.self, next.groupContext.extensions, next);
  draft.amend({ keysUpdatedAtMs: Date.now() });
  if (!invitation) return draft.finish(intent, result);
  draft.putIntent({ number: intent.number, action, owes: { invitation, cursor: row.id, result } });
}

async function receiveOther(draft: Draft, row: GroupMessage): Promise<void> {
  const { message, epoch, contentType, isPublic } = readFrame(row.data);
  const { record } = draft;
  if (epoch > record.epoch) {
    if (record.fork === "none") draft.amend({ fork: "suspected" });
    throw new Error(`it is from epoch ${epoch}, and we are at ${record.epoch}`);
  }
  if (contentType === "application") {
    if (isPublic) throw new Error("it is not encrypted");
    if (epoch >= record.joinedEpoch) await receiveMessage(draft, row, message, epoch);
  } else if (epoch === record.epoch) {
    // Handshakes from earlier epochs have lost a race, which is no fault.
    if (contentType === "commit") await receiveCommit(draft, row, message, isPublic);
    else await receiveProposal(draft, message);
  }
}

async function receiveMessage(draft: Draft, row: GroupMessage, framed: Framed, epoch: bigint) {
  const { state, signed } = await authenticate(draft.activeState, framed);
  const { content } = signed;
  if (content.contentType !== "application" || content.sender.senderType !== "member") return;
  const { leafIndex } = content.sender;
  const sender = leafAt(epochOf(state, epoch)?.ratchetTree ?? [], leafIndex);
  if (!sender || leafAt(state.ratchetTree, leafIndex)?.inboxId !== sender.inboxId) {
    throw new Error("its sender has been removed");
  }
  await checkSender(draft, sender);
  draft.state = state;
  const { v1 } = decodeProto(EnvelopeSchema, content.applicationData);
  if (v1) await recordMessage(draft, row, sender, v1);
}

/** libxmtp lets a commit add a leaf that claims another's inbox, so each sender is checked here. */
async function checkSender({ charter, context }: Draft, { inboxId, installationId }: Leaf) {
  if (charter.members.has(inboxId) && (await context.directory.hasHad(inboxId, installationId))) {
    return;
  }
  throw new Error("its sender is not an installation of the member that it claims to be");
}

async function receiveCommit(draft: Draft, row: GroupMessage, framed: Framed, isPublic: boolean) {
  const { charter, record } = draft;
  checkCommitFormat(charter, isPublic);
  const { state, signed } = await authenticate(draft.activeState, framed);
  const { content } = signed;
  if (content.contentType !== "commit" || content.sender.senderType !== "member") {
    throw new Error("its author is not a member");
  }
  const proposals = content.commit.proposals.map((each) => {
    if (each.proposalOrRefType === "proposal") return each.proposal;
    throw new Error("it refers to a proposal that it does not hold");
  });
  const valid = await validateCommit(
    draft.context.directory,
    { state, charter, evicted: record.evicted },
    { senderIndex: content.sender.leafIndex, newLeaf: content.commit.path?.leafNode, proposals },
  );
  const next = await applyCommit(state, signed);
  const pausedForVersion = unmetVersion(valid.charter);
  if (pausedForVersion) draft.amend({ pausedForVersion });
  else await enterEpoch(draft, row, valid.actor, valid.extensions, next);
}

/** Members' own proposals are dropped, as libxmtp drops them. */
async function receiveProposal(draft: Draft, framed: Framed): Promise<void> {
  const { state, signed } = await authenticate(draft.activeState, framed);
  const { content } = signed;
  if (content.contentType !== "proposal" || content.sender.senderType !== "external") return;
  const { proposal } = content;
  const leaf =
    proposal.proposalType === "remove" && leafAt(state.ratchetTree, proposal.remove.removed);
  if (!leaf || !draft.charter.rules) throw new Error("an external sender may only remove a member");
  draft.amend({ evicted: distinct([...draft.record.evicted, leaf.inboxId]) });
}
