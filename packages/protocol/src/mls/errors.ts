export type MlsFault =
  /** The bytes are not the structure they should be. */
  | "malformed"
  /** Well formed, but against a rule of RFC 9420 or of XMTP. */
  | "invalid"
  | "bad_signature"
  | "expired"
  | "not_yet_valid";

/** Why MLS bytes were refused. The message names the field, and never quotes a payload. */
export class MlsError extends Error {
  override readonly name = "MlsError";
  readonly reason: MlsFault;

  constructor(reason: MlsFault, message: string) {
    super(message);
    this.reason = reason;
  }
}

export function malformed(message: string): MlsError {
  return new MlsError("malformed", message);
}
