// What is stored of a group besides its MLS state and its messages.
import type { JoinConfig } from "../mls/config.ts";
import type { Extension } from "../mls/extensions.ts";
import type { Snapshot } from "../mls/state.ts";
import type { PolicyPatch } from "../permissions/policy-set.ts";
import { table } from "../store/store.ts";
import type { Invitation } from "../welcomes/send.ts";

/** "suspected" rests on a message from a later epoch, which anyone can forge. */
export type ForkStatus = "none" | "suspected" | "forked";

/** Changes with commits, and seldom otherwise. */
export interface GroupRecord {
  id: string;
  /** Its own id, except for a duplicate DM, which takes that of the first. */
  conversationId: string;
  /** Only a DM has one. It is fixed on joining, whatever later commits claim. */
  peer?: string;
  createdNs: bigint;
  addedBy: string;
  config: JoinConfig;
  joinedEpoch: bigint;

  epoch: bigint;
  extensions: Extension[];
  isActive: boolean;
  resumptionPsks: [epoch: bigint, secret: Uint8Array][];
  keysUpdatedAtMs: number;
  /** Inboxes that have asked to leave. */
  leaving: string[];
  /** Inboxes whose removal an external sender has proposed in this epoch. */
  evicted: string[];
  fork: ForkStatus;
  pausedForVersion?: string;
}

/** Changes with every row that is read. */
export interface Progress {
  cursor: bigint;
  lastMessageNs: bigint;
}

export type RoleList = "admins" | "superAdmins";

/** A change to the group, stated so that it can be worked out again after a lost race. */
export type Change =
  | { kind: "members"; add: string[]; remove: string[] }
  | { kind: "attributes"; entries: [wireName: string, value: string][] }
  | { kind: "role"; list: RoleList; inboxId: string; holds: boolean }
  | { kind: "policies"; patch: PolicyPatch }
  | { kind: "keys" }
  | { kind: "upkeep"; rotatesKeys: boolean };

export type Action = Change | { kind: "message"; messageId: string };

export interface FailedInstallation {
  inboxId: string;
  installationId: string;
  /** Why it could not be added. */
  reason: string;
}

export interface MembershipResult {
  /** Inboxes that were not members before. */
  added: string[];
  /** Installations left out, each of an inbox that has another in the group. */
  failedInstallations: FailedInstallation[];
}

/** What a commit leads to if it wins. */
export interface PendingCommit {
  snapshot: Snapshot;
  invitation?: Invitation;
  result: MembershipResult;
}

/** An action as ciphertext. It is stored before it is posted, and posting it again is harmless. */
export interface Sealed {
  epoch: bigint;
  data: Uint8Array;
  shouldPush: boolean;
  commit?: PendingCommit;
}

export interface Intent {
  /** Intents are carried out in this order. */
  number: number;
  action: Action;
  sealed?: Sealed;
  /** Set when its commit has won, until the welcomes are out. */
  owes?: { invitation: Invitation; cursor: bigint; result: MembershipResult };
}

export const groupRecords = table<GroupRecord>("groups");
export const progressRecords = table<Progress>("progress");
export const intentsOf = (groupId: string) => table<Intent>("intents", groupId);
