export type IdentityFault =
  | "malformed_update"
  | "invalid_signature"
  | "signer_mismatch"
  | "inbox_exists"
  | "inbox_not_found"
  | "wrong_inbox_id"
  | "replayed_signature"
  | "not_authorized"
  | "wrong_chain"
  | "legacy_key_not_allowed";

/** Why an identity update was refused. */
export class IdentityError extends Error {
  override readonly name = "IdentityError";
  readonly reason: IdentityFault;
  /** How libxmtp words the same fault. */
  readonly xmtpMessage: string;

  constructor(reason: IdentityFault, message: string, xmtpMessage = message) {
    super(message);
    this.reason = reason;
    this.xmtpMessage = xmtpMessage;
  }

  /** The same fault, placed within the update. */
  inAction(index: number): IdentityError {
    return new IdentityError(this.reason, `actions[${index}]: ${this.message}`, this.xmtpMessage);
  }
}

export function malformedUpdate(message: string): IdentityError {
  return new IdentityError("malformed_update", message);
}

export function invalidSignature(
  message: string,
  xmtpMessage = "Signature validation failed",
): IdentityError {
  return new IdentityError("invalid_signature", message, xmtpMessage);
}
