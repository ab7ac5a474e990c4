// One round brings a replica up to date and carries out its intents. The caller holds its turn.
import { fromHex } from "../bytes.ts";
import { asMessagingError, hasReason, isInterruption, MessagingError } from "../errors.ts";
import { isTooLarge } from "../gateway.ts";
import { backOff } from "../time.ts";
import { sendWelcomes } from "../welcomes/send.ts";
import { upkeepNumber } from "./intent-queue.ts";
import { post, tooLarge } from "./post.ts";
import { receiveRows } from "./receive.ts";
import type { Change } from "./records.ts";
import type { Replica } from "./replica.ts";
import { seal, sealIntents } from "./seal.ts";

const pageSize = 500;
const maxLostRaces = 16;

/** Reads to the end of the group's log. */
export async function catchUp(replica: Replica): Promise<void> {
  const groupId = fromHex(replica.record.id);
  for (let hasMore = true; hasMore && isRunning(replica); ) {
    const query = { groupId, cursor: replica.progress.cursor, limit: pageSize };
    const page = await replica.context.gateway.call(({ mls }) => mls.queryGroupMessages(query));
    if (page.messages.length === 0) return;
    hasMore = page.nextCursor !== null;
    const draft = await replica.draft();
    try {
      await receiveRows(draft, page.messages);
    } catch (error) {
      // A lookup that fails comes before its row has changed anything, so earlier rows can stay.
      if (hasReason(error, "gateway_unavailable", "gateway_refused")) await replica.save(draft);
      throw error;
    }
    await replica.save(draft);
  }
}

export function isRunning({ record }: Replica): boolean {
  return record.isActive && !record.pausedForVersion;
}

/** Queues the commit that upkeep needs, if it needs one. Its failure holds up nothing else. */
export async function queueUpkeep(replica: Replica, action: Change): Promise<void> {
  if (replica.queue.all.some(({ number }) => number === upkeepNumber)) return;
  await replica.change(async (draft) => {
    try {
      const sealed = await seal(draft, action);
      if (sealed) draft.putIntent({ number: upkeepNumber, action, sealed });
    } catch (error) {
      if (isInterruption(error)) throw error;
      draft.report(asMessagingError(error, "invalid_commit"));
    }
  });
}

/** Carries out the intents up to the one numbered `last`. The replica has just caught up. */
export async function carryOut(replica: Replica, last: number): Promise<void> {
  const { context, queue } = replica;
  const remaining = () => queue.all.filter(({ number }) => number <= last).length;

  for (let lostRaces = 0; ; ) {
    await payWelcomes(replica);
    const before = remaining();
    if (before === 0 || replica.record.pausedForVersion) return;

    const draft = await replica.draft();
    const ready = await sealIntents(draft, last);
    // Were this lost in a power cut, we would reuse a key or be unable to follow our own commit.
    await replica.save(draft, { durable: ready.length > 0 });
    if (ready.length === 0) return;
    const refused = await post(context, replica.record.id, ready);
    if (refused.length > 0) {
      await replica.change(async (next) => {
        for (const [intent, error] of refused) await next.fail(intent, error);
      });
    }
    await catchUp(replica);

    if (remaining() < before || queue.all.some(({ owes }) => owes)) continue;
    if (++lostRaces === maxLostRaces) {
      throw new MessagingError("still_queued", `Other members' commits won ${lostRaces} times`);
    }
    await settleForLess(replica);
    await backOff(lostRaces - 1, context.closing);
    await catchUp(replica);
  }
}

/** Fresh keys can wait, or a crowd that joined together would queue up to say hello. */
async function settleForLess(replica: Replica): Promise<void> {
  const upkeep = replica.queue.all.find(({ number }) => number === upkeepNumber);
  if (upkeep?.action.kind !== "upkeep" || !upkeep.action.rotatesKeys) return;
  const action = { ...upkeep.action, rotatesKeys: false };
  await replica.change((draft) => draft.putIntent({ ...upkeep, action }));
}

async function payWelcomes(replica: Replica): Promise<void> {
  for (const intent of replica.queue.all) {
    if (!intent.owes) continue;
    const { invitation, cursor, result } = intent.owes;
    const outcome = await sendWelcomes(replica.context.gateway, invitation, cursor).then(
      () => result,
      (error: unknown) => {
        if (isTooLarge(error)) return tooLarge(error);
        if (isInterruption(error)) throw error;
        return asMessagingError(error, "invalid_welcome");
      },
    );
    await replica.change((draft) => draft.finish(intent, outcome));
  }
}
