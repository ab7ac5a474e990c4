import type { Driver } from "../groups/driver.ts";
import { describeInbox } from "../identity/inbox.ts";
import { leavesOf } from "../mls/leaves.ts";

export interface Member {
  inboxId: string;
  role: "member" | "admin" | "superAdmin";
  /** Its wallets, as last seen in its identity log. */
  addresses: string[];
  /** Those that are in the group. Empty once we are not. */
  installationIds: string[];
  /** It has asked to leave, and waits for a super admin to remove it. */
  isLeaving: boolean;
}

export async function listMembers(driver: Driver): Promise<Member[]> {
  const { directory } = driver.context;
  const { state, charter, record } = await driver.inTurn(() => driver.draft());
  await directory.obtain([...charter.members]);
  const installations = new Map<string, string[]>();
  for (const { inboxId, installationId } of leavesOf(state?.ratchetTree ?? [])) {
    installations.set(inboxId, [...(installations.get(inboxId) ?? []), installationId]);
  }
  return [...charter.members.keys()].map((inboxId) => {
    const inbox = directory.peek(inboxId);
    const lesserRole = charter.admins.includes(inboxId) ? "admin" : "member";
    return {
      inboxId,
      role: charter.superAdmins.includes(inboxId) ? "superAdmin" : lesserRole,
      addresses: inbox ? describeInbox(inbox).addresses : [],
      installationIds: installations.get(inboxId) ?? [],
      isLeaving: record.leaving.includes(inboxId),
    };
  });
}
