// Ties a group's list of inboxes to the installations that their identity logs vouch for.
import type { Directory, Version } from "../identity/directory.ts";
import { without } from "./changes.ts";
import type { Charter } from "./charter.ts";

type Members = Charter["members"];

export const maxGroupSize = 250;

export async function obtainVersions(directory: Directory, versions: readonly Version[]) {
  // The gateway would refuse the lookup, which reads as an outage and would stall the group.
  if (versions.some(([inboxId]) => !/^[0-9a-f]{64}$/.test(inboxId))) {
    throw new Error("a member's inbox id is malformed");
  }
  if (!(await directory.obtain(versions))) {
    throw new Error("a member is listed at an identity update that does not exist");
  }
}

export interface RosterChange {
  /** The inbox of each installation that should join. */
  joining: Map<string, string>;
  leaving: Set<string>;
}

/** The installations that going from one membership to the next calls for. */
export async function rosterChange(
  directory: Directory,
  before: Members,
  after: Members,
): Promise<RosterChange> {
  const raised = [...after].filter(([inboxId, sequenceId]) => before.get(inboxId) !== sequenceId);
  const dropped = [...before].filter(([inboxId]) => !after.has(inboxId));
  await obtainVersions(directory, [...raised, ...dropped]);

  const joining = new Map<string, string>();
  const leaving = new Set(dropped.flatMap((version) => directory.installationsAt(version)));
  for (const [inboxId, sequenceId] of raised) {
    // A group's creator starts at 0, which stands for no installations.
    const from = before.get(inboxId) ?? 0n;
    if (sequenceId < from) throw new Error(`inbox ${inboxId} goes back to an earlier update`);
    const had = from === 0n ? [] : directory.installationsAt([inboxId, from]);
    const has = directory.installationsAt([inboxId, sequenceId]);
    for (const id of without(has, had)) joining.set(id, inboxId);
    for (const id of without(had, has)) leaving.add(id);
  }
  return { joining, leaving };
}

/** The inbox of every installation that a membership calls for. */
export async function fullRoster(directory: Directory, members: Members) {
  return (await rosterChange(directory, new Map(), members)).joining;
}
