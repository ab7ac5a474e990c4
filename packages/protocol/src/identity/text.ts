import { subjectOf } from "./identifier.ts";
import type { IdentityUpdate, UnsignedAction } from "./update.ts";

const labels = { installation: "ID", ethereum: "Address", passkey: "Passkey" };

const additions = {
  installation: "Grant messaging access to app",
  ethereum: "Link address to inbox",
  passkey: "Link passkey to inbox",
};

const revocations = {
  installation: "Revoke messaging access from app",
  ethereum: "Unlink address from inbox",
  passkey: "Unlink passkey from inbox",
};

/** The text that every signature in an update covers, and that a wallet shows its user. */
export function signatureText(update: IdentityUpdate<UnsignedAction>): string {
  return [
    "XMTP : Authenticate to inbox",
    `Inbox ID: ${update.inboxId}\nCurrent time: ${formatTime(update.clientTimestampNs)}`,
    update.actions.map(describeAction).join("\n"),
    "For more info: https://xmtp.org/signatures",
  ].join("\n\n");
}

function describeAction(action: UnsignedAction): string {
  const { kind, id } = subjectOf(action);
  const entry = (title: string, label: string) => `- ${title}\n  (${label}: ${id})`;
  if ("createInbox" in action) return entry("Create inbox", "Owner");
  if ("add" in action) return entry(additions[kind], labels[kind]);
  if ("revoke" in action) return entry(revocations[kind], labels[kind]);
  return entry("Change inbox recovery address", "Address");
}

/** libxmtp reads the time as signed, and rounds it down to a second. */
function formatTime(timestampNs: bigint): string {
  const signed = BigInt.asIntN(64, timestampNs);
  const seconds = signed / 1_000_000_000n - (signed % 1_000_000_000n < 0n ? 1n : 0n);
  return new Date(Number(seconds) * 1000).toISOString().replace(".000Z", "Z");
}

/** The text with which a wallet vouched for an XMTP v2 identity key. */
export function legacyKeyText(keyBytesHex: string): string {
  return `XMTP : Create Identity\n${keyBytesHex}\n\nFor more info: https://xmtp.org/signatures/`;
}
