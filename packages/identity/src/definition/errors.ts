import { defineErrors } from "@postern/rpc";

/** Each carries `data.xmtpMessage`, the same fault in the words of an XMTP node. */
export const identityErrors = defineErrors({
  malformed_update: {
    code: -32602,
    description: "A part of the update is malformed, or it holds too many distinct signatures.",
  },
  update_too_large: { code: -32602, description: "The update is past the size limit." },
  invalid_signature: { code: -32602, description: "A signature does not verify." },
  signer_mismatch: {
    code: -32602,
    description: "The creator or new member did not sign this update's text.",
  },
  inbox_exists: { code: 1200, description: "The update creates an inbox that already exists." },
  inbox_not_found: { code: 1201, description: "The update changes an inbox that does not exist." },
  wrong_inbox_id: {
    code: 1202,
    description: "`inboxId` is not the one that the creator and nonce give.",
  },
  replayed_signature: {
    code: 1203,
    description: "A signature, or another spelling of it, is already in the inbox's log.",
  },
  not_authorized: { code: 1204, description: "The signer may not make this change." },
  wrong_chain: {
    code: 1205,
    description: "A member signs from another chain than the one it joined on.",
  },
  legacy_key_not_allowed: { code: 1206, description: "An XMTP v2 key cannot make this change." },
  unknown_chain: {
    code: 1207,
    description: "The gateway has no endpoint for the contract wallet's chain.",
  },
  inbox_log_full: {
    code: 1208,
    description: "The log is at its limit, and takes only updates that revoke a member.",
  },
  too_many_installations: {
    code: 1209,
    description: "The inbox is at the gateway's limit of installations. Revoke one first.",
  },
  logs_too_large: {
    code: 1210,
    description: "The logs asked for are past the size of one answer. Ask for fewer inboxes.",
  },
  inbox_log_broken: {
    code: 1211,
    description: "The inbox's log was imported with an entry that the association rules refuse.",
  },
});
