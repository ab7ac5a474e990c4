import { IdentityError } from "./errors.ts";
import { deriveInboxId, type Identifier, isSameIdentifier } from "./identifier.ts";
import { type Proof, proofsOf, type VerifiedAction, type VerifiedUpdate } from "./verify.ts";

export interface Member extends Identifier {
  /** Absent for the inbox's creator. */
  addedBy?: Identifier;
  /** The chain of a contract wallet, in decimal. It must always sign from there. */
  chainId?: string;
}

/** What an inbox's log adds up to. It is plain JSON, and never changed in place. */
export interface InboxState {
  inboxId: string;
  /** Alone may revoke members or name its successor. It need not be a member. */
  recovery: Identifier;
  /** Oldest addition first. */
  members: readonly Member[];
  /** The `replayKey` of every signature so far. */
  replayKeys: readonly string[];
}

type Action<Type> = Extract<VerifiedAction, { type: Type }>;

/**
 * The state after an update, by the rules that official clients apply. `state` is undefined before
 * an inbox's first update. Throws `IdentityError`.
 */
export function applyUpdate(state: InboxState | undefined, update: VerifiedUpdate): InboxState {
  let next = state;
  for (const [index, action] of update.actions.entries()) {
    try {
      next = applyAction(next, action);
    } catch (error) {
      throw error instanceof IdentityError ? error.inAction(index) : error;
    }
  }
  if (!next) throw notCreated();
  if (next.inboxId !== update.inboxId) {
    throw new IdentityError(
      "wrong_inbox_id",
      `inboxId must be ${next.inboxId}, which the creator and nonce give`,
      "Wrong inbox_id specified on association",
    );
  }
  // Recorded last, so that one signature can serve several actions of its update.
  const spent = proofsOf(update).map(({ replayKey }) => replayKey);
  return { ...next, replayKeys: [...next.replayKeys, ...spent] };
}

function applyAction(state: InboxState | undefined, action: VerifiedAction): InboxState {
  if (action.type === "create") return create(state, action);
  if (!state) throw notCreated();

  const proofs = action.type === "add" ? [action.proof, action.newMemberProof] : [action.proof];
  if (proofs.some(({ replayKey }) => state.replayKeys.includes(replayKey))) throw replayed();
  if (action.type === "add") return add(state, action);

  requireRecovery(state, action.proof);
  if (action.type === "changeRecovery") return { ...state, recovery: action.subject };

  const isRevoked = (member: Member) =>
    isSameIdentifier(member, action.subject) ||
    (member.kind === "installation" && isSameIdentifier(member.addedBy, action.subject));
  return { ...state, members: state.members.filter((member) => !isRevoked(member)) };
}

function create(state: InboxState | undefined, action: Action<"create">): InboxState {
  const { subject, nonce, proof } = action;
  if (state) {
    const xmtpMessage = "Multiple create operations detected";
    throw new IdentityError("inbox_exists", "the inbox already exists", xmtpMessage);
  }
  if (!isSameIdentifier(proof.signer, subject)) {
    const message = "initialIdentifierSignature is not initialIdentifier's over this update";
    throw new IdentityError("signer_mismatch", message, missingMember);
  }
  if (proof.isLegacy && nonce !== 0n) throw legacyMisuse("create an inbox only with nonce 0");
  const inboxId = deriveInboxId(subject.id, nonce);
  return { inboxId, recovery: subject, members: [toMember(proof)], replayKeys: [] };
}

function add(state: InboxState, { subject, proof, newMemberProof }: Action<"add">): InboxState {
  const adder = proof.signer;
  if (!isSameIdentifier(newMemberProof.signer, subject)) {
    throw new IdentityError(
      "signer_mismatch",
      "newMemberSignature is not newMemberIdentifier's over this update",
      "The new member identifier does not match the signer",
    );
  }
  if (isSameIdentifier(adder, subject)) {
    const xmtpMessage = "Error creating association tried to add self";
    throw new IdentityError("not_authorized", "a member cannot add itself", xmtpMessage);
  }
  const usesLegacyKey = proof.isLegacy || newMemberProof.isLegacy;
  if (usesLegacyKey && adder.kind !== "installation") {
    const isFirstInbox = state.inboxId === deriveInboxId(adder.id, 0n);
    if (!isFirstInbox) throw legacyMisuse("be used only in the adder's inbox of nonce 0");
  }
  if (!findSigner(state, proof)) {
    if (!isSameIdentifier(state.recovery, adder)) {
      const message = "existingMemberSignature is not a member's or the recovery identifier's";
      throw new IdentityError("not_authorized", `${message} over this update`, missingMember);
    }
    if (proof.isLegacy) throw legacyMisuse("sign only for a wallet that is still a member");
  }
  if (adder.kind === "installation" && subject.kind === "installation") {
    throw new IdentityError(
      "not_authorized",
      "an installation cannot add another installation",
      "Member of kind installation not allowed to add installation",
    );
  }
  const others = state.members.filter((member) => !isSameIdentifier(member, subject));
  return { ...state, members: [...others, { ...toMember(newMemberProof), addedBy: adder }] };
}

function requireRecovery(state: InboxState, proof: Proof): void {
  findSigner(state, proof);
  if (proof.isLegacy) {
    const xmtpMessage = 'Signature not allowed for role "ethereum" "legacy-delegated"';
    const message = "a legacy key cannot act as the recovery identifier";
    throw new IdentityError("legacy_key_not_allowed", message, xmtpMessage);
  }
  if (!isSameIdentifier(state.recovery, proof.signer)) {
    const message = "the signature is not the recovery identifier's over this update";
    throw new IdentityError("not_authorized", message, missingMember);
  }
}

/** The signer's membership, if any. One address may have another owner on another chain. */
function findSigner(state: InboxState, proof: Proof): Member | undefined {
  const member = state.members.find((each) => isSameIdentifier(each, proof.signer));
  if (!member || member.chainId === proof.chainId) return member;

  const describe = (chainId?: string) => (chainId ? `on chain ${chainId}` : "with a plain key");
  throw new IdentityError(
    "wrong_chain",
    `${member.id} joined ${describe(member.chainId)} but signs ${describe(proof.chainId)}`,
    `Wrong chain id. Initially added with ${member.chainId ?? 0} but now signing from ${proof.chainId ?? 0}`,
  );
}

function toMember({ signer, chainId }: Proof): Member {
  return { ...signer, ...(chainId !== undefined && { chainId }) };
}

const missingMember = "Missing existing member";

function notCreated(): IdentityError {
  return new IdentityError("inbox_not_found", "the inbox does not exist", "XID not yet created");
}

function replayed(): IdentityError {
  const message = "a signature was already used in this inbox's log";
  return new IdentityError("replayed_signature", message, "Replay detected");
}

function legacyMisuse(rule: string): IdentityError {
  return new IdentityError(
    "legacy_key_not_allowed",
    `a legacy key may ${rule}`,
    "Legacy key is only allowed to be associated using a legacy signature with nonce 0",
  );
}
