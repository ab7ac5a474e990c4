// Judges one row of a group's log. A row that is refused leaves no trace in the keys.

import type { MessagingError } from "../errors.ts";
import type { Identities } from "../identity/history.ts";
import { distinct } from "../lists.ts";
import { applyCommit } from "../mls/epochs.ts";
import { leafAt, leavesOf, type Owner, ownerOf } from "../mls/leaves.ts";
import type { PendingSignatures } from "../mls/pending-signatures.ts";
import {
  type AuthenticatedContent,
  authenticate,
  type Framed,
  readFrame,
} from "../mls/protection.ts";
import { epochOf } from "../mls/state.ts";
import { invalidInput, verdictOnly } from "../verdict.ts";
import { leapTo } from "./leaps.ts";
import { isCalledFor } from "./roster.ts";
import { type GroupState, metadataOf } from "./state.ts";
import { changeEpoch, type EpochChange } from "./transition.ts";
import { validateCommit } from "./validation/commit.ts";
import { unmetVersion } from "./version.ts";
import { acceptsCommit } from "./wire-format.ts";

export type Received =
  | { kind: "message"; group: GroupState; sender: Owner; plaintext: Uint8Array }
  | ({ kind: "commit" } & EpochChange)
  /** A proposal that has been noted, or a row that is of no concern to us. */
  | { kind: "noted"; group: GroupState }
  /** A valid commit that demands a later version. It has not been applied. */
  | { kind: "paused"; version: string }
  /** `isAhead` marks a row from a later epoch, which is either a forgery or a sign of a fork. */
  | { kind: "refused"; group: GroupState; verdict: MessagingError; isAhead?: boolean };

/**
 * Throws only at a fault of our own, or of whatever is behind `identities`. With `pending`, a
 * message's signature is left to that. A commit's never is.
 */
export async function processRow(
  group: GroupState,
  identities: Identities,
  data: Uint8Array,
  pending?: PendingSignatures,
): Promise<Received> {
  try {
    const { message, epoch, contentType, isPublic } = readFrame(data);
    const present = group.mls.groupContext.epoch;
    if (epoch > present) {
      const verdict = invalidInput(`it is from epoch ${epoch}, and we are at ${present}`);
      return { kind: "refused", group, verdict, isAhead: true };
    }
    if (contentType === "application") {
      if (isPublic) throw invalidInput("it is not encrypted");
      if (epoch >= group.joinedEpoch)
        return await processMessage(group, identities, message, pending);
    } else if (epoch === present) {
      // Handshakes from earlier epochs have lost a race, which is no fault.
      if (contentType === "proposal") return await processProposal(group, message);
      return await processCommit(group, identities, message, isPublic);
    }
    return { kind: "noted", group };
  } catch (error) {
    return { kind: "refused", group, verdict: verdictOnly(error) };
  }
}

async function processMessage(
  given: GroupState,
  identities: Identities,
  message: Framed,
  pending: PendingSignatures | undefined,
): Promise<Received> {
  let group = given;
  try {
    const { state: mls, signed } = await authenticate(group.mls, message, pending).catch(
      async (error) => {
        const leap = verdictOnly(error) && (await leapTo(group, message));
        if (!leap) throw error;
        group = { ...group, leapAllowance: leap.leapAllowance };
        return authenticate(leap.mls, message);
      },
    );
    const sender = await findSender(group, identities, signed);
    const { applicationData } = signed.content as { applicationData: Uint8Array };
    return { kind: "message", group: { ...group, mls }, sender, plaintext: applicationData };
  } catch (error) {
    return { kind: "refused", group, verdict: verdictOnly(error) };
  }
}

/** A message from a past epoch counts only while its very installation still holds that leaf. */
async function findSender(
  group: GroupState,
  identities: Identities,
  { content }: AuthenticatedContent,
) {
  const index = content.sender.senderType === "member" ? content.sender.leafIndex : -1;
  const sender = leafAt(epochOf(group.mls, content.epoch)?.ratchetTree ?? [], index);
  const holder = leafAt(group.mls.ratchetTree, index);
  if (!sender || holder?.installationId !== sender.installationId) {
    throw invalidInput("its sender has been removed");
  }
  // libxmtp lets a commit seat a leaf that claims another's inbox, or keep one that should go.
  const { members } = metadataOf(group);
  const sequenceId = members.get(sender.inboxId);
  if (sequenceId) await identities.obtain([[sender.inboxId, sequenceId]]);
  if (!isCalledFor(identities, members, sender) || group.intruders.includes(sender.inboxId)) {
    throw invalidInput("its sender is not an installation of the member that it claims to be");
  }
  return ownerOf(sender.node);
}

async function processCommit(
  group: GroupState,
  identities: Identities,
  message: Framed,
  isPublic: boolean,
): Promise<Received> {
  if (!acceptsCommit(metadataOf(group), isPublic)) {
    throw invalidInput(`the group takes no ${isPublic ? "plaintext" : "ciphertext"} commits`);
  }
  const { state, signed } = await authenticate(group.mls, message);
  const { content } = signed;
  if (content.contentType !== "commit" || content.sender.senderType !== "member") {
    throw invalidInput("its author is not a member");
  }
  const { proposals, path } = content.commit;
  const valid = await validateCommit(group, identities, {
    senderIndex: content.sender.leafIndex,
    proposals: proposals.map((each) => {
      if (each.proposalOrRefType === "proposal") return each.proposal;
      throw invalidInput("it refers to a proposal that it does not hold");
    }),
    path: path && {
      leaf: path.leafNode,
      keys: [path.leafNode, ...path.nodes].map(({ hpkePublicKey }) => hpkePublicKey),
    },
  });
  const mls = await applyCommit(state, signed, valid.effective);
  const version = unmetVersion(valid.after);
  if (version) return { kind: "paused", version };
  const seated = new Set(leavesOf(state.ratchetTree).map((it) => it.installationId));
  const extensions = valid.extensionLists[0] ?? state.groupContext.extensions;
  return {
    kind: "commit",
    ...changeEpoch(group, valid.actor, extensions, mls),
    lapses: valid.lapses,
    readded: valid.adds
      .map(({ leafNode }) => ownerOf(leafNode).installationId)
      .filter((id) => seated.has(id)),
  };
}

/** Members' own proposals are dropped, as libxmtp drops them. */
async function processProposal(group: GroupState, message: Framed): Promise<Received> {
  const { content } = (await authenticate(group.mls, message)).signed;
  if (content.contentType !== "proposal" || content.sender.senderType !== "external") {
    return { kind: "noted", group };
  }
  const { proposal } = content;
  const leaf =
    proposal.proposalType === "remove" && leafAt(group.mls.ratchetTree, proposal.remove.removed);
  if (!leaf || !metadataOf(group).rules)
    throw invalidInput("an external sender may only remove a member");
  const proposedRemovals = distinct([...group.proposedRemovals, leaf.inboxId]);
  return { kind: "noted", group: { ...group, proposedRemovals } };
}
