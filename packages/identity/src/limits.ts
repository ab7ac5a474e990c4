import type { InboxState, VerifiedUpdate } from "@postern/protocol";
import { identityErrors } from "./definition.ts";
import type { Inbox } from "./inboxes.ts";

export interface Limits {
  /** Entries in one inbox's log. Past it, only updates that revoke a member are taken. */
  maxLogEntries: number;
  /** Installations in one inbox. Clients stop at ten by themselves. */
  maxInstallations: number;
  /** One update, as protobuf. */
  maxUpdateBytes: number;
  /** The updates in one answer of `getIdentityUpdates`, as protobuf. */
  maxResponseBytes: number;
}

export const identityDefaults: Readonly<Limits> = {
  maxLogEntries: 256,
  maxInstallations: Infinity,
  maxUpdateBytes: 512 * 1024,
  // What an official client can receive.
  maxResponseBytes: 25 * 1024 * 1024,
};

/** Each costs milliseconds or a chain call. An official client's update has at most three. */
export const maxSignatures = 16;

export function checkSize(data: Uint8Array, { maxUpdateBytes }: Limits): void {
  if (data.length <= maxUpdateBytes) return;
  const message = `update must be at most ${maxUpdateBytes} bytes as protobuf, got ${data.length}`;
  throw identityErrors.update_too_large(message, { limit: maxUpdateBytes, xmtpMessage: message });
}

/** Checks an update that the association rules have already allowed. */
export function checkRoom(
  before: Inbox | undefined,
  update: VerifiedUpdate,
  after: InboxState,
  { maxLogEntries, maxInstallations }: Limits,
): void {
  if (before && before.entries >= maxLogEntries) {
    // Each such entry removes a member and none can be added, so the log stays bounded.
    const onlyRevokes = update.actions.every(({ type }) => type === "revoke");
    if (!onlyRevokes || after.members.length === before.state.members.length) {
      throw identityErrors.inbox_log_full(
        `the inbox's log is at its limit of ${maxLogEntries} entries, and takes only updates that revoke a member`,
        { limit: maxLogEntries, xmtpMessage: "inbox log is full" },
      );
    }
  }
  const installations = countInstallations(after);
  if (installations > maxInstallations && installations > countInstallations(before?.state)) {
    const message = `an inbox may have at most ${maxInstallations} installations; revoke one first`;
    const details = { limit: maxInstallations, xmtpMessage: message };
    throw identityErrors.too_many_installations(message, details);
  }
}

function countInstallations(state: InboxState | undefined): number {
  return state?.members.filter(({ kind }) => kind === "installation").length ?? 0;
}
