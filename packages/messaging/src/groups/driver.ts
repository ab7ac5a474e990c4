import { asMessagingError, hasReason, isInterruption, MessagingError } from "../errors.ts";
import type { Batch } from "../store/store.ts";
import { Alarm, day, isDue, minute, retryDelayMs, second } from "../time.ts";
import { compareCommitLog, publishCommitLog } from "./commit-log.ts";
import { inactiveError } from "./draft.ts";
import { upkeepNumber } from "./intent-queue.ts";
import { dueRemovals } from "./plan.ts";
import type { Action, MembershipResult } from "./records.ts";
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
  #installationsCheckedAtMs = 0;
  #commitLogComparedAtMs = 0;
  #commitLogPublishedEpoch = -1n;

  /** Calls that arrive during one round share the next. */
  sync(): Promise<void> {
    this.#nextRound ??= this.inTurn(async () => {
      this.#nextRound = undefined;
      await this.#runRound();
      this.#failures = 0;
    });
    return this.#nextRound;
  }

  /** Syncs in the background, and tries again until that succeeds. */
  wake(): void {
    if (this.#nextRound?.catch(() => this.#retryLater())) return;
    this.sync().catch((error: unknown) => {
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

  enqueue(action: Action, batch: Batch = this.context.store.batch()): Promise<number> {
    this.checkCanSend();
    return this.queue.add(action, batch);
  }

  async submit(action: Action, batch?: Batch): Promise<MembershipResult> {
    const details = action.kind === "message" ? { messageId: action.messageId } : {};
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
    this.#retry.set(Date.now() + retryDelayMs(this.#failures++));
  }

  async #runRound(): Promise<void> {
    const intents = this.queue.all;
    const last = intents.reduce((most, { number }) => Math.max(most, number), upkeepNumber);
    // Reading first means that nothing is encrypted for a member whose removal came before the call.
    await catchUp(this);
    if (isRunning(this))
      await this.#keepUp(intents.some(({ action }) => action.kind === "message"));
    await carryOut(this, last);
    await this.#exchangeCommitLog().catch((error: unknown) => {
      if (!isInterruption(error)) throw error;
      this.context.report(error);
    });
  }

  async #keepUp(isSending: boolean): Promise<void> {
    const { record, context } = this;
    const interval = isSending ? intervals.installationsWhenSending : intervals.installations;
    const isCheckDue = isDue(this.#installationsCheckedAtMs, interval);
    if (!isCheckDue && dueRemovals(record, context.self.inboxId).length === 0) return;
    // A commit that is under way would be overtaken, and it may be doing the same work.
    if (this.queue.all.some(({ sealed }) => sealed?.commit && sealed.epoch === record.epoch))
      return;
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
