// Works out what a change means for the group as it stands now.
import { MessagingError } from "../errors.ts";
import { leavesOf } from "../mls/leaves.ts";
import { mayDo } from "../permissions/enforce.ts";
import {
  applyPatch,
  areSamePolicies,
  needsExtendedGroup,
  type PolicyPatch,
} from "../permissions/policy-set.ts";
import { without } from "./changes.ts";
import { xmtpRules } from "./charter.ts";
import { charterOf, type Draft } from "./draft.ts";
import { type Plan, planMembers } from "./plan-members.ts";
import type { Change, GroupRecord } from "./records.ts";
import { supportsExtendedRules } from "./validate.ts";

/** Gives no plan when the group is already as the change would leave it. */
export async function planChange(draft: Draft, change: Change): Promise<Plan | undefined> {
  const { charter } = draft;
  switch (change.kind) {
    case "members":
      return planMembers(draft, change.add, change.remove);
    case "attributes": {
      if (change.entries.every(([name, value]) => charter.attributes.get(name) === value)) return;
      const attributes = new Map([...charter.attributes, ...change.entries]);
      return { charter: { ...charter, attributes } };
    }
    case "role": {
      const { list, inboxId, holds } = change;
      if (charter[list].includes(inboxId) === holds) return;
      if (holds && !charter.members.has(inboxId)) {
        throw new MessagingError("not_a_member", `Inbox ${inboxId} is not a member`, { inboxId });
      }
      const holders = holds ? [...charter[list], inboxId] : without(charter[list], [inboxId]);
      return { charter: { ...charter, [list]: holders } };
    }
    case "policies":
      return planPolicies(draft, change.patch);
    case "keys":
      return { charter };
    case "upkeep": {
      const removals = dueRemovals(draft.record, draft.context.self.inboxId);
      const plan = await planMembers(draft, [], removals);
      return plan ?? (change.rotatesKeys ? { charter } : undefined);
    }
  }
}

function planPolicies({ charter, activeState, context }: Draft, patch: PolicyPatch) {
  const policies = applyPatch(charter.policies, patch);
  if (areSamePolicies(charter.policies, policies)) return undefined;
  const extendsGroup = !charter.rules && needsExtendedGroup(charter.policies, policies);
  if (!extendsGroup) return { charter: { ...charter, policies } };

  const official = leavesOf(activeState.ratchetTree).find((leaf) => !supportsExtendedRules(leaf));
  if (official && mayDo(charter, context.self.inboxId, "updatePermissions")) {
    const { inboxId } = official;
    const message = `These policies need an extended group, which inbox ${inboxId} does not support`;
    throw new MessagingError("incompatible_member", message, { inboxId });
  }
  return { charter: { ...charter, policies, rules: xmtpRules } };
}

/** Members whom it falls to this inbox to remove, though its user has not asked. */
export function dueRemovals(record: GroupRecord, inboxId: string): string[] {
  if (record.leaving.length + record.evicted.length === 0) return [];
  const charter = charterOf(record);
  const showsOut = charter.superAdmins.includes(inboxId) && mayDo(charter, inboxId, "removeMember");
  const due = [...record.evicted, ...(showsOut ? record.leaving : [])];
  return without(due, [inboxId, ...charter.superAdmins]);
}
