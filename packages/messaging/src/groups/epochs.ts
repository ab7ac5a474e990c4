// What happens to a group when a commit wins, whether it was ours or not.
import type { GroupMessage } from "@postern/mls/definition";
import type { JoinConfig } from "../mls/config.ts";
import { fromMlsExtension, type MlsExtension } from "../mls/extensions.ts";
import type { Owner } from "../mls/leaves.ts";
import type { MlsState } from "../mls/state.ts";
import { changesBetween } from "./changes.ts";
import { noteEpoch } from "./commit-log.ts";
import { type Draft, inactiveError } from "./draft.ts";
import type { GroupRecord } from "./records.ts";
import { recordChanges } from "./transcript.ts";

function keepPsks(held: GroupRecord["resumptionPsks"], state: MlsState, config: JoinConfig) {
  const count = config.resumptionPsks ?? 0;
  const newest: [bigint, Uint8Array] = [state.groupContext.epoch, state.keySchedule.resumptionPsk];
  return count === 0 ? [] : [...held, newest].slice(-count);
}

/** The part of a record that describes the first epoch we hold. */
export function firstEpoch(state: MlsState, config: JoinConfig) {
  const { epoch, extensions } = state.groupContext;
  return {
    config,
    epoch,
    joinedEpoch: epoch,
    extensions: extensions.map(fromMlsExtension),
    isActive: true,
    resumptionPsks: keepPsks([], state, config),
    keysUpdatedAtMs: 0,
    leaving: [],
    evicted: [],
    fork: "none",
  } satisfies Partial<GroupRecord>;
}

/** `next` is absent when the commit removes us. */
export async function enterEpoch(
  draft: Draft,
  row: GroupMessage,
  actor: Owner,
  extensions: readonly MlsExtension[],
  next: MlsState | undefined,
): Promise<void> {
  const { charter: before, record, activeState: previous } = draft;
  const isOurs = actor.installationId === draft.context.self.installationId;
  draft.state = next;
  draft.amend({
    epoch: record.epoch + 1n,
    extensions: extensions.map(fromMlsExtension),
    isActive: next !== undefined,
    resumptionPsks: next ? keepPsks(record.resumptionPsks, next, record.config) : [],
    evicted: [],
    // Another member that made this commit shares our state.
    fork: record.fork === "suspected" && !isOurs ? "none" : record.fork,
  });
  const { charter: after } = draft;
  await recordChanges(draft, row, actor, changesBetween(before, after));

  if (next) {
    draft.amend({ leaving: record.leaving.filter((inboxId) => after.members.has(inboxId)) });
    noteEpoch(draft, row.id, next, previous);
    return;
  }
  for (const intent of draft.intents) {
    if (!intent.owes) await draft.fail(intent, inactiveError(record));
  }
}
