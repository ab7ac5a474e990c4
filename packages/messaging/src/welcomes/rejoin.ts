// A welcome to a group that we know. Group ids are public, so it may be anyone's attempt to put a
// group of their own in that one's place.
import { equalBytes } from "../bytes.ts";
import { compareCommitLog, forgetEpochsAfter } from "../groups/commit-log.ts";
import type { Draft } from "../groups/draft.ts";
import { firstEpoch } from "../groups/epochs.ts";
import { commitLogSignerField } from "../groups/fields.ts";
import type { Replica } from "../groups/replica.ts";
import { catchUp, isRunning } from "../groups/rounds.ts";
import { unmetVersion } from "../groups/version.ts";
import { extensionTypes, findExtension } from "../mls/extensions.ts";
import { mayDo } from "../permissions/enforce.ts";
import type { Admission } from "./open.ts";

/** Gives a draft that has the welcome's state, or nothing for an old welcome. The caller holds the turn. */
export async function rejoin(replica: Replica, admission: Admission): Promise<Draft | undefined> {
  const { state, charter, adder, cursor } = admission;
  // What was said before our removal can only be read with the keys that are about to go.
  await catchUp(replica);
  const { isActive, joinedEpoch, epoch } = replica.record;
  // Taking it again would reuse its keys. A forked member's own epoch says nothing of the group's.
  if (state.groupContext.epoch <= (isActive ? joinedEpoch : epoch - 1n)) return undefined;
  if (isRunning(replica)) await replica.change(compareCommitLog);
  if (!isSameGroup(replica, admission) || (isActive && !isRepair(replica, admission))) {
    throw new Error(`it would replace group ${replica.record.id} with another`);
  }

  const { self, consent, joinConfig } = replica.context;
  const draft = await replica.draft();
  const { record } = draft;
  if (record.leaving.includes(self.inboxId)) await consent.setConversation(record, "unknown");
  draft.state = state;
  draft.progress = { ...draft.progress, cursor };
  const pausedForVersion = unmetVersion(charter);
  draft.amend({ ...firstEpoch(state, joinConfig), addedBy: adder.inboxId, pausedForVersion });
  for (const intent of draft.intents) draft.putIntent({ ...intent, sealed: undefined });
  await forgetEpochsAfter(draft, cursor);
  return draft;
}

/** The commit log's key is a secret of the group's, so a stranger's copy lacks it. */
function isSameGroup({ record, charter }: Replica, admission: Admission): boolean {
  const type = extensionTypes.immutableMetadata;
  const ours = record.extensions.find((extension) => extension.type === type)?.data;
  const theirs = findExtension(admission.state.groupContext.extensions, type);
  if (!ours || !theirs || !equalBytes(ours, theirs) || admission.peer !== record.peer) return false;
  const secret = charter.attributes.get(commitLogSignerField);
  const knowsSecret = secret && admission.charter.attributes.get(commitLogSignerField) === secret;
  return Boolean(knowsSecret) || charter.members.has(admission.adder.inboxId);
}

/** We read no removal, so we must be cut off, and the adder someone who could have removed us. */
function isRepair({ record, charter }: Replica, { adder: { inboxId } }: Admission): boolean {
  return (
    (record.fork !== "none" || record.pausedForVersion !== undefined) &&
    charter.members.has(inboxId) &&
    mayDo(charter, inboxId, "removeMember")
  );
}
