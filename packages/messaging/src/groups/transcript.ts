// Writes what a group's rows say into the message log.
import type { GroupMessage } from "@postern/mls/definition";
import { isSameType, serializeContent } from "../content/codec.ts";
import { type GroupUpdate, groupUpdated } from "../content/group-updated.ts";
import { leaveRequest } from "../content/signals.ts";
import { type Envelope, newMessage, type StoredMessage } from "../messages/records.ts";
import { distinct, type Owner } from "../mls/leaves.ts";
import { later, nowNs } from "../time.ts";
import { type Changes, isEmpty, without } from "./changes.ts";
import type { Draft } from "./draft.ts";
import { commitLogSignerField, disappearingOf, fromWireField } from "./fields.ts";

type Row = Pick<GroupMessage, "id" | "createdNs">;

export async function recordMessage(draft: Draft, row: Row, sender: Owner, envelope: Envelope) {
  const message = newMessage(draft.record.id, sender, envelope, row.createdNs);
  if (isSameType(message.contentType, groupUpdated.contentType)) {
    throw new Error("it poses as a change to the group");
  }
  await publish(draft, row, message);
}

export async function confirmOwnMessage(draft: Draft, row: Row, messageId: string) {
  const message = await draft.context.log.find(messageId, draft.batch);
  if (message) await publish(draft, row, message);
}

export async function recordChanges(draft: Draft, row: Row, actor: Owner, changes: Changes) {
  const attributes = changes.attributes.filter((it) => it.wireName !== commitLogSignerField);
  if (isEmpty({ ...changes, attributes })) return;
  const { leaving } = draft.record;
  await recordUpdate(draft, row, actor, String(row.createdNs), {
    ...changes,
    removed: without(changes.removed, leaving),
    left: changes.removed.filter((inboxId) => leaving.includes(inboxId)),
    metadata: attributes.map(({ wireName, ...values }) => ({
      field: fromWireField(wireName),
      ...values,
    })),
  });
}

export function recordJoining(draft: Draft, row: Row, adder: Owner): Promise<void> {
  const added = [draft.context.self.inboxId];
  return recordUpdate(draft, row, adder, `${row.createdNs}_welcome_added`, { added });
}

function recordUpdate(
  draft: Draft,
  row: Row,
  actor: Owner,
  idempotencyKey: string,
  update: Partial<GroupUpdate>,
): Promise<void> {
  const content = serializeContent(groupUpdated.of({ ...update, initiatedBy: actor.inboxId }));
  const message = newMessage(draft.record.id, actor, { content, idempotencyKey }, row.createdNs);
  return publish(draft, row, message);
}

async function publish(draft: Draft, row: Row, given: StoredMessage): Promise<void> {
  const { charter, context, record, progress } = draft;
  const { senderInboxId, contentType } = given;
  const lifeNs =
    contentType === groupUpdated.contentType ? undefined : disappearingOf(charter)?.inNs;
  const message: StoredMessage = {
    ...given,
    status: "published",
    outgoing: undefined,
    sequenceId: row.id,
    sentNs: row.createdNs,
    expiresNs: lifeNs && nowNs() + lifeNs,
  };
  const bySuperAdmin = charter.superAdmins.includes(senderInboxId);
  if (!(await context.log.accept(draft.batch, message, bySuperAdmin))) return;

  draft.progress = { ...progress, lastMessageNs: later(progress.lastMessageNs, row.createdNs) };
  draft.afterwards.push(() => context.newMessages.emit(message));
  if (isSameType(contentType, leaveRequest.contentType) && !record.peer && !bySuperAdmin) {
    draft.amend({ leaving: distinct([...record.leaving, senderInboxId]) });
  }
}
