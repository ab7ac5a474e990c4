import pLimit from "p-limit";
import type { Context } from "../context.ts";
import { MessagingError } from "../errors.ts";
import { loadState } from "../mls/state.ts";
import type { Charter } from "./charter.ts";
import { charterOf, Draft, type GroupData } from "./draft.ts";
import { IntentQueue } from "./intent-queue.ts";
import type { GroupRecord, Intent, Progress } from "./records.ts";

/** This installation's copy of one MLS group. It changes only through stored drafts. */
export class Replica {
  readonly context: Context;
  readonly queue: IntentQueue;
  /** Whoever makes a draft holds this from `draft()` to `save()`. */
  readonly inTurn = pLimit(1);
  #data: GroupData;

  /** The keys may be left out of `data`, to be loaded when they are first needed. */
  constructor(context: Context, data: GroupData, intents: readonly Intent[]) {
    this.context = context;
    this.#data = data;
    this.queue = new IntentQueue(context.store, data.record.id, intents);
  }

  get record(): GroupRecord {
    return this.#data.record;
  }

  get progress(): Progress {
    return this.#data.progress;
  }

  get charter(): Charter {
    return charterOf(this.record);
  }

  async draft(): Promise<Draft> {
    const { record, state } = this.#data;
    if (record.isActive && !state) {
      const { store, self } = this.context;
      const loaded = await loadState(store, record.id, self.secretKey, record.config);
      this.#data = { ...this.#data, state: loaded };
    }
    return new Draft(this.context, this.#data, this.queue.all);
  }

  async save(draft: Draft, options?: { durable: boolean }): Promise<void> {
    await draft.save(this.#data, options);
    this.#data = { record: draft.record, progress: draft.progress, state: draft.state };
    for (const outcome of this.queue.apply(draft)) {
      if (outcome instanceof MessagingError) this.context.report(outcome);
    }
    for (const effect of draft.afterwards) effect();
  }

  /** Saves what `edit` does to a draft, unless it throws. */
  async change<Result>(edit: (draft: Draft) => Promise<Result> | Result): Promise<Result> {
    const draft = await this.draft();
    const result = await edit(draft);
    await this.save(draft);
    return result;
  }
}
