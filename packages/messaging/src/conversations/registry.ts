import pLimit from "p-limit";
import { fromHex, toHex } from "../bytes.ts";
import type { Context } from "../context.ts";
import { MessagingError } from "../errors.ts";
import { noteEpoch } from "../groups/commit-log.ts";
import { Draft } from "../groups/draft.ts";
import { Driver } from "../groups/driver.ts";
import { firstEpoch } from "../groups/epochs.ts";
import { groupRecords, intentsOf, progressRecords } from "../groups/records.ts";
import { isRunning } from "../groups/rounds.ts";
import { recordJoining } from "../groups/transcript.ts";
import { isBeyondUs, unmetVersion } from "../groups/version.ts";
import { Topic } from "../topic.ts";
import type { Admission } from "../welcomes/open.ts";
import { WelcomeReader } from "../welcomes/reader.ts";
import { rejoin } from "../welcomes/rejoin.ts";

const concurrentSyncs = 8;

/** Every MLS group that this installation is or was in, and the conversations that they form. */
export class Registry {
  readonly welcomes: WelcomeReader;
  /** A group that has been made or joined, or joined again. */
  readonly arrivals = new Topic<Driver>();
  readonly #context: Context;
  readonly #groups = new Map<string, Driver>();
  /** The first of each list is the group that the conversation takes its id from. */
  readonly #conversations = new Map<string, [Driver, ...Driver[]]>();
  readonly #dmIds = new Map<string, string>();
  readonly #inTurn = pLimit(1);

  private constructor(context: Context) {
    this.#context = context;
    this.welcomes = new WelcomeReader(context, (admission) => this.#admit(admission));
    context.closing.addEventListener("abort", () => {
      for (const driver of this.groups) driver.stop();
    });
  }

  static async load(context: Context): Promise<Registry> {
    const { store } = context;
    const registry = new Registry(context);
    const progressById = new Map(await store.scan(progressRecords));
    const records = (await store.scan(groupRecords)).map(([, record]) => record);
    records.sort((a, b) => Number(b.id === b.conversationId) - Number(a.id === a.conversationId));
    for (const record of records) {
      // It may have been paused by an earlier release.
      if (record.pausedForVersion && !isBeyondUs(record.pausedForVersion)) {
        record.pausedForVersion = undefined;
      }
      const progress = progressById.get(record.id) ?? { cursor: 0n, lastMessageNs: 0n };
      const intents = (await store.scan(intentsOf(record.id))).map(([, intent]) => intent);
      registry.#index(new Driver(context, { record, progress, state: undefined }, intents));
    }
    return registry;
  }

  get groups(): Driver[] {
    return [...this.#groups.values()];
  }

  get conversations(): [Driver, ...Driver[]][] {
    return [...this.#conversations.values()];
  }

  /** The groups of the conversation that holds this one. The list grows in place. */
  conversationOf(groupId: string): [Driver, ...Driver[]] | undefined {
    return this.#conversations.get(this.#groups.get(groupId)?.record.conversationId ?? "");
  }

  dmWith(peer: string): [Driver, ...Driver[]] | undefined {
    return this.#conversations.get(this.#dmIds.get(peer) ?? "");
  }

  group(groupId: string): Driver | undefined {
    return this.#groups.get(groupId);
  }

  /** Stores a group that is new to us. A DM is stitched to any other with the same peer. */
  add(draft: Draft, isWanted: boolean): Promise<Driver> {
    return this.#inTurn(async () => {
      const { id, peer } = draft.record;
      if (this.#groups.has(id)) throw conversationExists(id);
      draft.amend({ conversationId: this.#dmIds.get(peer ?? "") ?? id });
      if (isWanted) await this.#context.consent.setConversation(draft.record, "allowed");
      await draft.save(undefined);
      const { record, progress, state, intents } = draft;
      const driver = new Driver(this.#context, { record, progress, state }, intents);
      this.#index(driver);
      this.arrivals.emit(driver);
      for (const effect of draft.afterwards) effect();
      return driver;
    });
  }

  /** Syncs those of the groups that have something to read or to send. */
  async syncStale(drivers: readonly Driver[]): Promise<void> {
    const running = drivers.filter(isRunning);
    const newest = await this.#context.gateway.lookUp(
      running.map(({ record }) => fromHex(record.id)),
      async ({ mls }, groupIds) => (await mls.getNewestGroupMessages({ groupIds })).messages,
    );
    const behind = running.filter(({ progress }, at) => (newest[at]?.id ?? 0n) > progress.cursor);
    const stale = new Set([...behind, ...drivers.filter(({ hasWork }) => hasWork)]);
    const limit = pLimit(concurrentSyncs);
    // One group's fault must not keep the others from their turn.
    const results = await Promise.allSettled([...stale].map((each) => limit(() => each.sync())));
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  #index(driver: Driver): void {
    const { id, conversationId, peer } = driver.record;
    this.#groups.set(id, driver);
    const siblings = this.#conversations.get(conversationId);
    if (siblings) siblings.push(driver);
    else this.#conversations.set(conversationId, [driver]);
    if (peer) this.#dmIds.set(peer, conversationId);
  }

  async #admit(admission: Admission): Promise<void> {
    const { state, charter, adder, peer, cursor, createdNs } = admission;
    const id = toHex(state.groupContext.groupId);
    const known = this.#groups.get(id);
    if (known) return known.inTurn(() => this.#readmit(known, admission));

    const { self, joinConfig } = this.#context;
    const about = { id, conversationId: id, peer, createdNs, addedBy: adder.inboxId };
    const pausedForVersion = unmetVersion(charter);
    const record = { ...about, ...firstEpoch(state, joinConfig), pausedForVersion };
    const progress = { cursor, lastMessageNs: 0n };
    const draft = new Draft(this.#context, { record, progress, state });
    await noteJoining(draft, admission);
    await this.add(draft, adder.inboxId === self.inboxId);
  }

  async #readmit(driver: Driver, admission: Admission): Promise<void> {
    const draft = await rejoin(driver, admission);
    if (!draft) return;
    draft.afterwards.push(() => this.arrivals.emit(driver));
    await noteJoining(draft, admission);
    await driver.save(draft);
  }
}

async function noteJoining(draft: Draft, { state, adder, cursor, createdNs }: Admission) {
  noteEpoch(draft, cursor, state);
  await recordJoining(draft, { id: cursor, createdNs }, adder);
}

export function conversationExists(groupId: string): MessagingError {
  return new MessagingError("conversation_exists", `Group ${groupId} exists already`, { groupId });
}
