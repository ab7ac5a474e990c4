// One round brings a replica up to date and carries out its intents. The caller holds its turn.
import { fromHex } from "../bytes.ts";
import { MessagingError } from "../errors.ts";
import { isTooLarge } from "../gateway.ts";
import { without } from "../lists.ts";
import { backOff } from "../time.ts";
import { verdictOnly } from "../verdict.ts";
import { failQueued } from "./epochs.ts";
import { lastNumberOf, upkeepNumber } from "./intent-queue.ts";
import { publish, tooLarge } from "./publish.ts";
import { receivePage } from "./receive.ts";
import type { Replica } from "./replica.ts";
import { stage, stageIntents } from "./stage.ts";
import { sendWelcomes } from "./welcomes/send.ts";

const pageSize = 500;
const maxLostRaces = 16;

function fetchPage({ context, record, progress }: Replica) {
  const query = { groupId: fromHex(record.id), cursor: progress.cursor, limit: pageSize };
  return context.gateway.call(({ mls }) => mls.queryGroupMessages(query));
}

/** Reads to the end of the group's log, starting with a page that may be on its way already. */
export async function catchUp(
  replica: Replica,
  first?: ReturnType<typeof fetchPage>,
): Promise<void> {
  for (let next = await first; replica.isRunning; next = undefined) {
    const { messages, nextCursor } = next ?? (await fetchPage(replica));
    if (messages.length === 0) return;
    await receivePage(replica, messages);
    if (nextCursor === null) return;
  }
}

/**
 * Reads the group's log and its members' identity logs, so that nothing is posted which anyone
 * removed or revoked before the call could read.
 */
export async function catchUpToSend(replica: Replica): Promise<void> {
  const { directory } = replica.context;
  const members = () => (replica.isRunning ? [...replica.metadata.members.keys()] : []);
  const known = members();
  const page = replica.isRunning ? fetchPage(replica) : undefined;
  const refreshing = directory.refresh(known);
  const reading = Promise.allSettled([page, stageAhead(replica)]).then(() =>
    catchUp(replica, page),
  );
  const results = await Promise.allSettled([reading, refreshing]);
  for (const result of results) if (result.status === "rejected") throw result.reason;
  await directory.refresh(without(members(), known));
}

/**
 * Encrypts and stores the queued messages while the gateway is being asked. None is posted before
 * its answers are read: a commit among them has it encrypted again, and a revocation holds it back.
 */
async function stageAhead(replica: Replica): Promise<void> {
  const intents = replica.queue.all;
  const isPlain = intents.every(({ action, staged }) => action.kind === "message" && !staged);
  if (intents.length === 0 || !isPlain || !replica.isRunning) return;
  const tx = await replica.begin();
  await stageIntents(tx, lastNumberOf(intents));
  // What is known so far is too little to fail a message by.
  if (tx.outcomes.size === 0) await replica.save(tx, { durable: true });
}

/** Queues the commit that upkeep needs, if it needs one. A verdict on it holds up nothing else. */
export async function queueUpkeep(replica: Replica, rotatesKeys: boolean): Promise<void> {
  if (replica.queue.all.some(({ number }) => number === upkeepNumber)) return;
  const action = { kind: "upkeep" as const, rotatesKeys };
  await replica.change(async (tx) => {
    try {
      const staged = await stage(tx, action);
      if ("data" in staged) tx.putIntent({ number: upkeepNumber, action, staged });
    } catch (error) {
      // Whatever was to follow will fail for the same reason, and say so itself.
      const verdict = verdictOnly(error);
      if (!["installation_revoked", "unauthorized_leaf"].includes(verdict.reason))
        tx.report(verdict);
    }
  });
}

/** Carries out the intents up to the one numbered `last`. The replica has just caught up to send. */
export async function carryOut(replica: Replica, last: number): Promise<void> {
  const { context, queue } = replica;
  const remaining = () => queue.all.filter(({ number }) => number <= last).length;
  let evictedAt: bigint | undefined;

  for (let lostRaces = 0; ; ) {
    await sendDueWelcomes(replica);
    if (remaining() === 0 || replica.record.pausedForVersion) return;
    if (!replica.record.isActive) return replica.change(failQueued);
    const { epoch } = replica.record;
    await replica.begin();
    if (epoch !== evictedAt && replica.unauthorizedLeaves.length > 0) {
      evictedAt = epoch;
      await queueUpkeep(replica, false);
    }

    const before = remaining();
    const tx = await replica.begin();
    const ready = await stageIntents(tx, last);
    // Were this lost in a power cut, we would reuse a key or be unable to follow our own commit.
    await replica.save(tx, { durable: ready.length > 0 });
    if (ready.length === 0) return;
    const refused = await publish(replica, ready);
    if (refused.length > 0) {
      await replica.change(async (next) => {
        for (const [intent, error] of refused) await next.fail(intent, error);
      });
    }
    await (remaining() > ready.length ? catchUpToSend : catchUp)(replica);

    if (remaining() < before || queue.all.some(({ welcomeDue }) => welcomeDue)) continue;
    if (++lostRaces === maxLostRaces) throw gaveUp(replica, epoch);
    await settleForLess(replica);
    await backOff(lostRaces - 1, context.closing);
    await catchUpToSend(replica);
  }
}

function gaveUp({ record }: Replica, lastTriedAt: bigint): MessagingError {
  const message =
    record.epoch === lastTriedAt
      ? "The gateway has acknowledged what we sent, and does not show it"
      : `Other members' commits won ${maxLostRaces} times`;
  return new MessagingError("still_queued", message, { groupId: record.id });
}

/** Fresh keys can wait, or a crowd that joined together would queue up to say hello. */
async function settleForLess(replica: Replica): Promise<void> {
  const upkeep = replica.queue.all.find(({ number }) => number === upkeepNumber);
  if (upkeep?.action.kind !== "upkeep" || !upkeep.action.rotatesKeys) return;
  const action = { ...upkeep.action, rotatesKeys: false };
  await replica.change((tx) => tx.putIntent({ ...upkeep, action }));
}

async function sendDueWelcomes(replica: Replica): Promise<void> {
  for (const intent of replica.queue.all) {
    if (!intent.welcomeDue) continue;
    const { invitation, cursor, result } = intent.welcomeDue;
    const outcome = await sendWelcomes(replica.context.gateway, invitation, cursor).then(
      () => result,
      (error: unknown) => (isTooLarge(error) ? tooLarge(error) : verdictOnly(error)),
    );
    await replica.change((tx) => tx.finish(intent, outcome));
  }
}
