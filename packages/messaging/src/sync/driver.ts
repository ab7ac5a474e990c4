import { asMessagingError, hasReason, MessagingError } from "../errors.ts";
import { isOutage } from "../gateway.ts";
import type { Change } from "../group/plan.ts";
import type { Batch } from "../store/store.ts";
import { Alarm, day, isDue, minute, retryDelayMs, second } from "../time.ts";
import { sharingNextTurn } from "../turns.ts";
import { compareCommitLog, publishCommitLog } from "./commit-log.ts";
import { firstIntentNumber, lastNumberOf, upkeepNumber } from "./intent-queue.ts";
import { type Action, type Intent, isSyncGroup, type MembershipResult } from "./records.ts";
import { droppedError, Replica } from "./replica.ts";
import { carryOut, catchUp, catchUpToSend, queueUpkeep } from "./rounds.ts";
import { removalsDue } from "./stage.ts";
import { inactiveError } from "./transaction.ts";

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
  #watchedRound: Promise<void> | undefined;
  #lastInLine: Promise<unknown> = Promise.resolve();
  #installationsCheckedAtMs = 0;
  /** The sum of the members' newest identity updates at the last upkeep. */
  #logsAtUpkeep = 0n;
  #evictionTriedAt: bigint | undefined;
  #commitLogComparedAtMs = 0;
  #commitLogPublishedEpoch = -1n;

  /** Whether a sync has something to do even if there is nothing to read. */
  get hasWork(): boolean {
    return this.queue.all.length > 0 || this.#dueRemovals.length > 0;
  }

  get #dueRemovals(): string[] {
    return this.isRunning ? removalsDue(this.record, this.context) : [];
  }

  readonly sync = sharingNextTurn(
    (work) => this.inTurn(work),
    async () => {
      this.#failures++;
      await this.#runRound().catch((error: unknown) => {
        throw asMessagingError(error);
      });
      this.#failures = 0;
    },
  );

  /** Syncs in the background, and tries again until that succeeds. */
  wake(): void {
    const round = this.sync();
    if (round === this.#watchedRound) return;
    this.#watchedRound = round;
    round.catch((error: MessagingError) => {
      this.context.report(error);
      this.#retryLater();
    });
  }

  /** Syncs as one of many: a fault that is this group's alone is reported and tried again. */
  async syncAmongOthers(): Promise<void> {
    await this.sync().catch((error: MessagingError) => {
      if (this.hasWork || !isOutage(error)) this.#retryLater();
      if (isOutage(error)) throw error;
      this.context.report(error);
    });
  }

  /** Gives up what is queued, but for the welcomes of commits that have won. */
  cancelQueued(): Promise<number> {
    const cancelled = new MessagingError("cancelled", "It was cancelled while it was queued");
    return this.inTurn(() =>
      this.change(async (tx) => {
        const intents = tx.intents.filter(({ welcomeDue }) => !welcomeDue);
        const staged = intents.filter(({ staged }) => staged);
        tx.amend({ abandoned: [...(tx.record.abandoned ?? []), ...staged] });
        for (const intent of intents) await tx.fail(intent, cancelled);
        return intents.filter(({ number }) => number !== upkeepNumber).length;
      }),
    );
  }

  drop(): Promise<void> {
    return this.inTurn(() => this.erase());
  }

  stop(): void {
    this.#retry.stop();
  }

  checkCanSend(): void {
    const { record } = this;
    this.context.standing.check();
    if (this.isErased) throw droppedError(record.id);
    if (!record.isActive) throw inactiveError(record);
    if (!record.pausedForVersion) return;
    const message = `Group ${record.id} needs XMTP version ${record.pausedForVersion}. Upgrade the SDK`;
    throw new MessagingError("group_paused", message, { version: record.pausedForVersion });
  }

  /** Work keeps the order of the calls, so a message waits for a removal's address lookup. */
  inLine<Result>(work: () => Promise<Result> | Result): Promise<Result> {
    const turn = this.#lastInLine.then(work);
    this.#lastInLine = turn.catch(() => {});
    return turn;
  }

  /** Stores an intent, with whatever `batch` holds. */
  add(action: Action, batch = this.context.store.batch()): Promise<number> {
    this.checkCanSend();
    return this.queue.add(action, batch);
  }

  async enqueue(action: Action | Promise<Action>, batch?: Batch): Promise<number> {
    const settled = Promise.allSettled([action]);
    // The line moves on before the write is done, so that a burst of messages shares one.
    const { added } = await this.inLine(async () => {
      await settled;
      return { added: this.add(await action, batch) };
    });
    return added;
  }

  async submit(change: Change | Promise<Change>): Promise<MembershipResult> {
    return this.complete(await this.enqueue(change));
  }

  /** Syncs until a stored intent is over. `details` go into the error if that has to wait. */
  complete(number: number, details: object = {}): Promise<MembershipResult> {
    return this.queue.follow(number, async (ticket) => {
      const cause: unknown = await this.sync().catch((error: unknown) => error);
      if (ticket.outcome instanceof MessagingError) throw ticket.outcome;
      if (cause) this.#retryLater();
      if (ticket.outcome) return ticket.outcome;
      if (hasReason(cause, "closed", "gateway_changed")) throw cause;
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
    }).catch((error: unknown) => {
      throw asMessagingError(error);
    });
  }

  #isUnderWay({ staged }: Intent): boolean {
    return staged?.commit !== undefined && staged.epoch === this.record.epoch;
  }

  #retryLater(): void {
    this.#retry.set(Date.now() + retryDelayMs(this.#failures - 1));
  }

  async #runRound(): Promise<void> {
    if (this.isErased) return;
    const intents = this.queue.all;
    const last = lastNumberOf(intents);
    const isSending = intents.some(({ action }) => action.kind === "message");
    const isCreating =
      this.record.epoch === 0n && intents.some((it) => it.number === firstIntentNumber);
    if (intents.length > 0) {
      await catchUpToSend(this);
      await this.#keepUp(isSending);
    } else {
      await this.context.standing.refreshIfDue();
      await catchUp(this);
      await this.#keepUpWhileReading().catch((error: unknown) => this.#reportUnlessOutage(error));
    }
    const due = this.#dueRemovals;
    await carryOut(this, last);
    if (isCreating && this.record.epoch === 0n && this.isRunning) return this.erase();
    // A request to leave that was read while sending would otherwise wait for the next sync.
    if (this.#dueRemovals.some((inboxId) => !due.includes(inboxId))) this.wake();
    await this.#exchangeCommitLog().catch((error: unknown) =>
      this.context.report(asMessagingError(error)),
    );
  }

  #reportUnlessOutage(error: unknown): void {
    if (isOutage(error)) throw error;
    this.context.report(asMessagingError(error));
  }

  async #keepUpWhileReading(): Promise<void> {
    if (!this.isRunning) return;
    const isCheckDue = isDue(this.#installationsCheckedAtMs, intervals.installations);
    if (!isCheckDue && this.#dueRemovals.length === 0 && !this.#mayEvict()) return;
    await catchUpToSend(this);
    await this.#keepUp(false);
  }

  #mayEvict(): boolean {
    return this.record.epoch !== this.#evictionTriedAt && this.unauthorizedLeaves.length > 0;
  }

  /** Members' logs are fresh. */
  async #keepUp(isSending: boolean): Promise<void> {
    const { record, metadata, context } = this;
    // A commit that is under way would be overtaken, and it may be doing the same work.
    if (!this.isRunning || this.queue.all.some((intent) => this.#isUnderWay(intent))) return;
    const logs = [...metadata.members.keys()].reduce(
      (sum, inboxId) => sum + (context.directory.historyOf(inboxId).at(-1)?.sequenceId ?? 0n),
      0n,
    );
    const interval = isSending ? intervals.installationsWhenSending : intervals.installations;
    const isCheckDue =
      isDue(this.#installationsCheckedAtMs, interval) || (isSending && logs !== this.#logsAtUpkeep);
    if (!isCheckDue && this.#dueRemovals.length === 0 && !this.#mayEvict()) return;
    await queueUpkeep(this, isSending && isDue(record.keysUpdatedAtMs, intervals.ownKeys));
    this.#logsAtUpkeep = logs;
    this.#evictionTriedAt = record.epoch;
    // A check made while only reading must not put off the one before our first message.
    const headStart = isSending ? 0 : intervals.installationsWhenSending;
    this.#installationsCheckedAtMs = Date.now() - headStart;
  }

  async #exchangeCommitLog(): Promise<void> {
    if (!this.isRunning || isSyncGroup(this.record)) return;
    const { epoch, fork } = this.record;
    const isSuspicious = fork === "suspected" || this.comparisonsOwed > 0;
    const interval = isSuspicious ? intervals.commitLogWhenSuspicious : intervals.commitLog;
    const isComparisonDue = isDue(this.#commitLogComparedAtMs, interval);
    if (isComparisonDue) {
      await this.change(compareCommitLog);
      this.#commitLogComparedAtMs = Date.now();
      this.comparisonsOwed = Math.max(this.comparisonsOwed - 1, 0);
    }
    if (this.comparisonsOwed > 0) this.#retry.set(this.#commitLogComparedAtMs + interval + 1);
    if (isComparisonDue || epoch !== this.#commitLogPublishedEpoch) {
      await this.change(publishCommitLog);
      this.#commitLogPublishedEpoch = epoch;
    }
  }
}
