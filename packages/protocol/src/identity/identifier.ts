import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { malformedUpdate } from "./errors.ts";
import type { IdentifierKind, MemberIdentifier, UnsignedAction } from "./update.ts";

export type MemberKind = IdentifierKind | "installation";

/** A wallet, passkey or installation. */
export interface Identifier {
  kind: MemberKind;
  /** As signed texts spell it: an address with `0x`, a key as lower-case hex without. */
  id: string;
}

export function isSameIdentifier(a: Identifier | undefined, b: Identifier): boolean {
  return a?.kind === b.kind && a.id === b.id;
}

/** The inbox that a lower-case address, or a passkey's hex without `0x`, creates with a nonce. */
export function deriveInboxId(id: string, nonce: bigint): string {
  return bytesToHex(sha256(utf8ToBytes(`${id}${nonce}`)));
}

/** Whom an action is about: the creator, the new or revoked member, or the new recovery identifier. */
export function subjectOf(action: UnsignedAction): Identifier {
  if ("add" in action) return fromMember(action.add.newMemberIdentifier);
  if ("revoke" in action) return fromMember(action.revoke.memberToRevoke);
  if ("createInbox" in action) {
    return fromText(action.createInbox.initialIdentifierKind, action.createInbox.initialIdentifier);
  }
  const { newRecoveryIdentifierKind, newRecoveryIdentifier } = action.changeRecoveryAddress;
  return fromText(newRecoveryIdentifierKind, newRecoveryIdentifier);
}

// Addresses are kept as sent, even when malformed, because official clients keep them so.
function fromMember(member: MemberIdentifier): Identifier {
  if ("ethereumAddress" in member) return { kind: "ethereum", id: member.ethereumAddress };
  if ("passkey" in member) return { kind: "passkey", id: bytesToHex(member.passkey.key) };
  return { kind: "installation", id: bytesToHex(member.installationPublicKey) };
}

function fromText(kind: IdentifierKind, text: string): Identifier {
  if (kind === "ethereum") return { kind, id: text };
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) {
    throw malformedUpdate("a passkey identifier must be hex digits without 0x");
  }
  return { kind, id: text.toLowerCase() };
}

export interface Account {
  chainId: bigint;
  /** In lower case. */
  address: `0x${string}`;
}

/** Reads `eip155:<chain id>:<address>`. Gives undefined for anything else. */
export function parseAccountId(accountId: string): Account | undefined {
  const [, chain, digits] = /^eip155:(\d{1,20}):(?:0x)?([0-9a-fA-F]{40})$/.exec(accountId) ?? [];
  if (!chain || !digits || BigInt(chain) >= 2n ** 64n) return undefined;
  return { chainId: BigInt(chain), address: `0x${digits.toLowerCase()}` };
}
