import { type ErrorReason, MessagingError } from "../errors.ts";
import { type Batch, type Store, sortable, table } from "../store/store.ts";
import {
  type Action,
  type GroupRecord,
  hasIntent,
  type Intent,
  type MembershipResult,
  writeIntent,
} from "./records.ts";
import { nothingAdded, type Outcome, type Transaction } from "./transaction.ts";

/** Upkeep goes ahead of everything, so that messages reach the right installations. */
export const upkeepNumber = 0;
/** The commit that fills a new group. */
export const firstIntentNumber = 1;

export function lastNumberOf(intents: readonly Intent[]): number {
  return intents.reduce((most, { number }) => Math.max(most, number), upkeepNumber);
}

export interface Ticket {
  number: number;
  /** Set when the intent is over. */
  outcome?: Outcome;
}

type StoredOutcome = MembershipResult | { reason: ErrorReason; message: string };

// In a shared store, one tab may finish an intent for which another is waiting.
const lastNumbers = table<number>("intent-numbers");
const outcomesOf = (groupId: string) => table<StoredOutcome>("intent-outcomes", groupId);

/** A group's stored intents. Adding one never waits for the network. */
export class IntentQueue {
  readonly #store: Store;
  readonly #groupId: string;
  #intents = new Map<number, Intent>();
  readonly #tickets = new Map<number, Ticket>();
  #lastGiven = firstIntentNumber;

  constructor(store: Store, record: GroupRecord, intents: readonly Intent[]) {
    this.#store = store;
    this.#groupId = record.id;
    this.reset(record, intents);
  }

  get all(): Intent[] {
    return [...this.#intents.values()];
  }

  reset({ abandoned = [] }: GroupRecord, intents: readonly Intent[]): void {
    this.#intents = new Map(intents.map((intent) => [intent.number, intent]));
    for (const { number } of [...abandoned, ...intents])
      this.#lastGiven = Math.max(this.#lastGiven, number);
  }

  /** Stores the intent together with whatever `batch` holds. */
  add(action: Action, batch: Batch): Promise<number> {
    if (!this.#store.isShared) return this.#put({ number: ++this.#lastGiven, action }, batch);
    return this.#store.lock(`queue/${this.#groupId}`, async () => {
      const key = lastNumbers.at(this.#groupId);
      const number = Math.max(this.#lastGiven, (await this.#store.get(key)) ?? 0) + 1;
      return this.#put({ number, action }, batch.put(key, number));
    });
  }

  async #put(intent: Intent, batch: Batch): Promise<number> {
    await this.#store.write(writeIntent(batch, this.#groupId, intent.number, intent));
    this.#intents.set(intent.number, intent);
    return intent.number;
  }

  /** Runs `work` with a ticket on which the intent's outcome will appear. */
  async follow<Result>(number: number, work: (ticket: Ticket) => Promise<Result>): Promise<Result> {
    const ticket = { number };
    this.#tickets.set(number, ticket);
    try {
      return await work(ticket);
    } finally {
      this.#tickets.delete(number);
    }
  }

  /** Adds to a transaction the outcomes that another tab may be waiting for. Plain success needs no note. */
  leaveOutcomes({ outcomes, batch }: Transaction): void {
    for (const [number, outcome] of this.#store.isShared ? outcomes : []) {
      if (number === upkeepNumber || this.#tickets.has(number)) continue;
      const key = outcomesOf(this.#groupId).at(sortable(number));
      if (outcome instanceof MessagingError)
        batch.put(key, { reason: outcome.reason, message: outcome.message });
      else if (outcome.added.length + outcome.failedInstallations.length > 0)
        batch.put(key, outcome);
    }
  }

  /** For an intent that has left the queue with no word to its ticket. The caller holds the turn. */
  async collectOutcomes(): Promise<void> {
    for (const ticket of this.#tickets.values()) {
      if (ticket.outcome || (await this.#isQueued(ticket.number))) continue;
      const key = outcomesOf(this.#groupId).at(sortable(ticket.number));
      const stored = (await this.#store.get(key)) ?? nothingAdded();
      ticket.outcome =
        "reason" in stored ? new MessagingError(stored.reason, stored.message) : stored;
      await this.#store.write(this.#store.batch().delete(key));
    }
  }

  async #isQueued(number: number): Promise<boolean> {
    return this.#intents.has(number) || (await hasIntent(this.#store, this.#groupId, number));
  }

  /** Takes in a stored transaction, and gives back the outcomes that no caller is waiting for. */
  apply({ intentChanges, outcomes }: Transaction): Outcome[] {
    for (const [number, intent] of intentChanges) {
      if (intent) this.#intents.set(number, intent);
      else this.#intents.delete(number);
    }
    return [...outcomes].flatMap(([number, outcome]) => {
      const ticket = this.#tickets.get(number);
      if (ticket) ticket.outcome = outcome;
      return ticket ? [] : [outcome];
    });
  }
}
