import { malformed } from "./errors.ts";
import { readCommit, readProposal } from "./handshake.ts";
import { Reader } from "./tls.ts";

export type ContentType = "application" | "proposal" | "commit";

/** What a group message shows to someone outside the group. */
export interface Framing {
  wireFormat: "public" | "private";
  /** A view into the message. Never empty. */
  groupId: Uint8Array;
  epoch: bigint;
  contentType: ContentType;
}

const contentTypes: readonly ContentType[] = ["application", "proposal", "commit"];
const senders = { member: 1, external: 2, newMemberProposal: 3, newMemberCommit: 4 };

/**
 * Parses a whole `MLSMessage` holding a `PublicMessage` or a `PrivateMessage`, since one message
 * that OpenMLS cannot parse fails every client's page of that group. Like OpenMLS, it ignores what
 * follows the message. Throws `MlsError`.
 */
export function parseFraming(data: Uint8Array): Framing {
  const reader = new Reader(data);
  const version = reader.u16("version");
  if (version !== 1) throw malformed(`version is ${version}, not 1 (MLS 1.0)`);

  const wireFormat = reader.u16("wire_format");
  if (wireFormat === 1) return readPublicMessage(reader);
  if (wireFormat === 2) return readPrivateMessage(reader);
  throw malformed(`wire_format is ${wireFormat}, not 1 (PublicMessage) or 2 (PrivateMessage)`);
}

function readPrivateMessage(reader: Reader): Framing {
  const groupId = readGroupId(reader);
  const epoch = reader.u64("epoch");
  const contentType = readContentType(reader);
  reader.vector("authenticated_data");
  reader.vector("encrypted_sender_data");
  reader.vector("ciphertext");
  return { wireFormat: "private", groupId, epoch, contentType };
}

function readPublicMessage(reader: Reader): Framing {
  const groupId = readGroupId(reader);
  const epoch = reader.u64("epoch");
  const senderType = readSender(reader);
  reader.vector("authenticated_data");

  const contentType = readContentType(reader);
  if (contentType === "application") reader.vector("application_data");
  else if (contentType === "proposal") readProposal(reader);
  else readCommit(reader);

  reader.vector("signature");
  if (contentType === "commit") reader.vector("confirmation_tag");
  if (senderType === senders.member) reader.vector("membership_tag");
  return { wireFormat: "public", groupId, epoch, contentType };
}

function readGroupId(reader: Reader): Uint8Array {
  const groupId = reader.vector("group_id");
  if (groupId.length === 0) throw malformed("group_id is empty");
  return groupId;
}

function readSender(reader: Reader): number {
  const type = reader.u8("sender_type");
  if (type === senders.member || type === senders.external) reader.u32("sender index");
  else if (type !== senders.newMemberProposal && type !== senders.newMemberCommit) {
    throw malformed(`sender_type is ${type}, not 1 to 4`);
  }
  return type;
}

function readContentType(reader: Reader): ContentType {
  const value = reader.u8("content_type");
  const contentType = contentTypes[value - 1];
  if (!contentType) throw malformed(`content_type is ${value}, not 1, 2 or 3`);
  return contentType;
}
