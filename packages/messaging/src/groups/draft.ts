import type { Context } from "../context.ts";
import { MessagingError } from "../errors.ts";
import { toMlsExtension } from "../mls/extensions.ts";
import { type MlsState, saveState } from "../mls/state.ts";
import { type Batch, sortable } from "../store/store.ts";
import { type Charter, readCharter } from "./charter.ts";
import {
  type GroupRecord,
  groupRecords,
  type Intent,
  intentsOf,
  type MembershipResult,
  type Progress,
  progressRecords,
} from "./records.ts";

export interface GroupData {
  record: GroupRecord;
  progress: Progress;
  /** Absent once we are removed, since the keys are erased. */
  state: MlsState | undefined;
}

export type Outcome = MembershipResult | MessagingError;

export const nothingAdded = (): MembershipResult => ({ added: [], failedInstallations: [] });

const charters = new WeakMap<GroupRecord["extensions"], Charter>();

export function charterOf({ extensions }: GroupRecord): Charter {
  const charter = charters.get(extensions) ?? readCharter(extensions.map(toMlsExtension));
  charters.set(extensions, charter);
  return charter;
}

export function inactiveError({ id }: GroupRecord): MessagingError {
  const message = `This installation is no longer a member of ${id}`;
  return new MessagingError("group_inactive", message, { groupId: id });
}

/**
 * A group's next state, in the making. Keys, cursor, messages and intents reach the store in one
 * batch, and nothing else sees any of it until then.
 */
export class Draft implements GroupData {
  readonly context: Context;
  readonly batch: Batch;
  record: GroupRecord;
  progress: Progress;
  state: MlsState | undefined;

  /** Undefined marks an intent that is over. */
  readonly intentChanges = new Map<number, Intent | undefined>();
  readonly outcomes = new Map<number, Outcome>();
  /** Runs once the batch is stored. */
  readonly afterwards: (() => void)[] = [];
  readonly #intents: Map<number, Intent>;

  constructor(context: Context, data: GroupData, intents: Iterable<Intent> = []) {
    this.context = context;
    this.batch = context.store.batch();
    this.record = data.record;
    this.progress = data.progress;
    this.state = data.state;
    this.#intents = new Map([...intents].map((intent) => [intent.number, intent]));
  }

  get charter(): Charter {
    return charterOf(this.record);
  }

  get activeState(): MlsState {
    if (!this.state) throw inactiveError(this.record);
    return this.state;
  }

  get intents(): Intent[] {
    return [...this.#intents.values()].sort((a, b) => a.number - b.number);
  }

  amend(fields: Partial<GroupRecord>): void {
    this.record = { ...this.record, ...fields };
  }

  putIntent(intent: Intent): void {
    this.#intents.set(intent.number, intent);
    this.intentChanges.set(intent.number, intent);
  }

  finish({ number }: Intent, outcome: Outcome = nothingAdded()): void {
    this.#intents.delete(number);
    this.intentChanges.set(number, undefined);
    this.outcomes.set(number, outcome);
  }

  async fail(intent: Intent, error: MessagingError): Promise<void> {
    const { action } = intent;
    if (action.kind === "message") await this.context.log.markFailed(this.batch, action.messageId);
    this.finish(intent, error);
  }

  report(error: MessagingError): void {
    this.afterwards.push(() => this.context.report(error));
  }

  /** Writes what differs from `base`, which is what the store holds. */
  async save(base: GroupData | undefined, { durable = false } = {}): Promise<void> {
    const { batch, record, progress } = this;
    if (record !== base?.record) batch.put(groupRecords.at(record.id), record);
    if (progress !== base?.progress) batch.put(progressRecords.at(record.id), progress);
    saveState(batch, record.id, base?.state, this.state);
    for (const [number, intent] of this.intentChanges) {
      const key = intentsOf(record.id).at(sortable(number));
      if (intent) batch.put(key, intent);
      else batch.delete(key);
    }
    await this.context.store.write(batch, { durable });
  }
}
