/** The stable name of a fault. docs/messaging/errors.md says what to do about each. */
export type ErrorReason =
  | "invalid_argument"
  | "closed"
  // The gateway
  | "gateway_unavailable"
  | "gateway_refused"
  | "still_queued"
  // The store
  | "store_failed"
  | "store_locked"
  | "store_key_mismatch"
  | "store_owner_mismatch"
  | "store_too_new"
  // Identity
  | "address_not_found"
  | "inbox_not_found"
  | "address_in_use"
  | "not_recovery_address"
  | "too_many_installations"
  | "installation_revoked"
  | "invalid_signature"
  // Conversations
  | "conversation_not_found"
  | "conversation_exists"
  | "message_not_found"
  | "group_inactive"
  | "group_paused"
  | "group_forked"
  | "user_limit_exceeded"
  | "invalid_permission"
  | "not_a_member"
  | "cannot_leave"
  | "not_deletable"
  | "too_large"
  | "no_usable_key_package"
  | "incompatible_member"
  // What others sent
  | "invalid_commit"
  | "invalid_message"
  | "invalid_welcome";

/** Every fault that the SDK raises. Branch on `reason`; the message is for people. */
export class MessagingError extends Error {
  override readonly name = "MessagingError";
  readonly reason: ErrorReason;
  /** Facts about the fault, such as the `addresses` that were not found. */
  readonly details: Readonly<Record<string, unknown>>;

  constructor(
    reason: ErrorReason,
    message: string,
    { cause, ...details }: Record<string, unknown> = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.reason = reason;
    this.details = details;
  }
}

export function hasReason(error: unknown, ...reasons: ErrorReason[]): error is MessagingError {
  return error instanceof MessagingError && reasons.includes(error.reason);
}

/**
 * Whether a fault lies in our surroundings and not in the thing being processed. Work stops at
 * such a fault and is tried again; skipping a commit because of one would fork the group.
 */
export function isInterruption(error: unknown): error is MessagingError {
  return hasReason(error, "gateway_unavailable", "gateway_refused", "store_failed", "closed");
}

export function invalidArgument(name: string, fault: string): MessagingError {
  return new MessagingError("invalid_argument", `${name} ${fault}`, { argument: name });
}

export function closedError(): MessagingError {
  return new MessagingError("closed", "This messenger is closed");
}

export function describeError(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Keeps our own errors, and gives any other a reason. */
export function asMessagingError(error: unknown, reason: ErrorReason): MessagingError {
  if (error instanceof MessagingError) return error;
  return new MessagingError(reason, describeError(error), { cause: error });
}
