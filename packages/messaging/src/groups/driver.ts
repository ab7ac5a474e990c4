import { asMessagingError, hasReason, isInterruption, MessagingError } from "../errors.ts";
import type { Batch } from "../store/store.ts";
import { Alarm, day, isDue, minute, retryDelayMs, second } from "../time.ts";
import { compareCommitLog, publishCommitLog } from "./commit-log.ts";
import { inactiveError } from "./draft.ts";
import { upkeepNumber } from "./intent-queue.ts";
import { dueRemovals } from "./plan.ts";
import type { Action, Intent, MembershipResult } from "./records.ts";
import { Replica } from "./replica.ts";
import { carryOut, catchUp, isRunning, queueUpkeep } from "./rounds.ts";

/** As official clients have them. */
const intervals = {
  installationsWhenSending: 5 * second,
  installations: 30 * minute,
  ownKeys: 30 * day,
  commitLog: 5 * minute,
  commitLogWhenSuspicious: 5 * second,
};

/** A replica, and the decisions on when it talks to the gateway. */
export class Driver extends Replica {
  readonly #retry = new Alarm(() => this.wake());
  #failures = 0;
  #nextRound: Promise<void> | undefined;
  #watchedRound: Promise<void> | undefined;
  #lastInLine: Promise<unknown> = Promise.resolve();
  #installationsCheckedAtMs = 0;
  #commitLogComparedAtMs = 0;
  #commitLogPublishedEpoch = -1n;

  /** Whether a sync has something to do even if there is nothing to read. */
  get hasWork(): boolean {
    return this.queue.all.length > 0 || this.#dueRemovals.length > 0;
  }

  get #dueRemovals(): string[] {
    return isRunning(this) ? dueRemovals(this.record, this.context.self.inboxId) : [];
  }

  /** Calls that arrive during one round share the next. */
  sync(): Promise<void> {
    this.#nextRound ??= this.inTurn(async () => {
      this.#nextRound = undefined;
      this.#failures++;
      await this.#runRound();
      this.#failures = 0;
    });
    return this.#nextRound;
  }

  /** Syncs in the background, and tries again until that succeeds. */
  wake(): void {
    const round = this.sync();
    if (round === this.#watchedRound) return;
    this.#watchedRound = round;
    round.catch((error: unknown) => {
      this.context.report(asMessagingError(error, "store_failed"));
      this.#retryLater();
    });
  }

  stop(): void {
    this.#retry.stop();
  }

  checkCanSend(): void {
    const { record } = this;
    if (!record.isActive) throw inactiveError(record);
    if (!record.pausedForVersion) return;
    const message = `Group ${record.id} needs XMTP version ${record.pausedForVersion}. Upgrade the SDK`;
    throw new MessagingError("group_paused", message, { version: record.pausedForVersion });
  }

  /** Actions keep the order of the calls, so a message waits for a removal's address lookup. */
  enqueue(action: Action | Promise<Action>, batch = this.context.store.batch()): Promise<number> {
    const turn = Promise.allSettled([action, this.#lastInLine]).then(() => action);
    this.#lastInLine = turn.catch(() => {});
    return turn.then((ready) => {
      this.checkCanSend();
      return this.queue.add(ready, batch);
    });
  }

  async submit(action: Action | Promise<Action>, batch?: Batch): Promise<MembershipResult> {
    const details = "messageId" in action ? { messageId: action.messageId } : {};
    return this.complete(await this.enqueue(action, batch), details);
  }

  /** Syncs until a stored intent is over. `details` go into the error if that has to wait. */
  complete(number: number, details: object = {}): Promise<MembershipResult> {
    return this.queue.follow(number, async (ticket) => {
      const cause: unknown = await this.sync().catch((error: unknown) => error);
      if (ticket.outcome instanceof MessagingError) throw ticket.outcome;
      if (cause) this.#retryLater();
      if (ticket.outcome) return ticket.outcome;
      if (hasReason(cause, "closed")) throw cause;
      const why = cause instanceof Error ? cause.message : "The group is paused";
      const { conversationId } = this.record;
      const message = `${why}. It stays queued, so do not repeat it`;
      throw new MessagingError("still_queued", message, { cause, conversationId, ...details });
    });
  }

  /** Syncs, and compares the commit log now instead of when that is next due. */
  checkFork(): Promise<void> {
    return this.inTurn(async () => {
      await catchUp(this);
      this.#commitLogComparedAtMs = 0;
      await this.#exchangeCommitLog();
    });
  }

  #retryLater(): void {
    this.#retry.set(Date.now() + retryDelayMs(this.#failures - 1));
  }

  async #runRound(): Promise<void> {
    const intents = this.queue.all;
    const last = intents.reduce((most, { number }) => Math.max(most, number), upkeepNumber);
    // Reading first means that nothing is encrypted for a member whose removal came before the call.
    await catchUp(this);
    const isSending = intents.some(({ action }) => action.kind === "message");
    const due = this.#dueRemovals;
    if (isRunning(this)) await this.#keepUp(isSending);
    await carryOut(this, last);
    // A request to leave that was read while sending would otherwise wait for the next sync.
    if (this.#dueRemovals.some((inboxId) => !due.includes(inboxId))) this.wake();
    await this.#exchangeCommitLog().catch((error: unknown) => {
      if (!isInterruption(error)) throw error;
      this.context.report(error);
    });
  }

  async #keepUp(isSending: boolean): Promise<void> {
    const { record } = this;
    const interval = isSending ? intervals.installationsWhenSending : intervals.installations;
    const isCheckDue = isDue(this.#installationsCheckedAtMs, interval);
    if (!isCheckDue && this.#dueRemovals.length === 0) return;
    // A commit that is under way would be overtaken, and it may be doing the same work.
    const isUnderWay = ({ sealed }: Intent) => sealed?.commit && sealed.epoch === record.epoch;
    if (this.queue.all.some(isUnderWay)) return;
    const rotatesKeys = isSending && isDue(record.keysUpdatedAtMs, intervals.ownKeys);
    await queueUpkeep(this, { kind: "upkeep", rotatesKeys });
    // A check made while only reading must not put off the one before our first message.
    const headStart = isSending ? 0 : intervals.installationsWhenSending;
    this.#installationsCheckedAtMs = Date.now() - headStart;
  }

  async #exchangeCommitLog(): Promise<void> {
    if (!isRunning(this)) return;
    const { epoch, fork } = this.record;
    const interval = fork === "suspected" ? intervals.commitLogWhenSuspicious : intervals.commitLog;
    const isComparisonDue = isDue(this.#commitLogComparedAtMs, interval);
    if (isComparisonDue) {
      await this.change(compareCommitLog);
      this.#commitLogComparedAtMs = Date.now();
    }
    if (isComparisonDue || epoch !== this.#commitLogPublishedEpoch) {
      await this.change(publishCommitLog);
      this.#commitLogPublishedEpoch = epoch;
    }
  }
}
