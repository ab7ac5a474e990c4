import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { type Meter, rpcErrors, unmetered } from "@postern/rpc";
import pLimit from "p-limit";
import { type Run, type RunOptions, runBytes, runRows } from "./reader.ts";
import { rowObjectBytes } from "./room.ts";
import { type Follower, type Row, Subscriber, type Topic } from "./subscriber.ts";

export type ReadRuns<Item> = (
  topics: string[],
  cursors: bigint[],
  options: RunOptions,
) => Promise<Run<Item>[]>;

/** The id to start after in each topic, keyed by the topic's hex. */
export type Cursors = ReadonlyMap<string, { cursor: bigint }>;

const topicsPerRead = 2000;
/** So that a crowd of reconnecting clients cannot fill the pool or the heap. */
const concurrentCatchUps = 4;
const outageRetryMs = 250;

/**
 * Delivers a log to this process's subscribers. A follower takes only a run that is known to start
 * at or before its cursor, so a wake-up may be late, repeated or needless and still do no harm.
 *
 * A follower is either behind, and reads for itself as fast as its subscriber consumes, or live,
 * and shares the feed's one read of each woken topic.
 */
export class Feed<Item> {
  readonly #read: ReadRuns<Item>;
  readonly #topics = new Map<string, Topic<Item>>();
  readonly #subscribers = new Set<Subscriber<Item>>();
  /** Topics that may have rows which their live followers lack, longest waiting first. */
  readonly #stale = new Set<Topic<Item>>();
  /** Subscribers that were handed rows on credit in this turn. */
  readonly #debtors = new Set<Subscriber<Item>>();
  readonly #whenFree = pLimit(concurrentCatchUps);
  #wakeUps = 0;
  /** Every id from `first`, and before `next`, was handed over. */
  readonly #handed = { first: 0n, next: 0n };
  #isRefreshing = false;
  #isClosed = false;

  constructor(read: ReadRuns<Item>) {
    this.#read = read;
  }

  follow(
    cursors: Cursors,
    signal: AbortSignal,
    meter: Meter = unmetered,
  ): AsyncGenerator<Item, void, undefined> {
    // An iterator lets go of its map at the end, where the generator would hold it for good.
    return this.#follow(cursors.entries(), signal, meter);
  }

  async *#follow(
    cursors: Iterable<[string, { cursor: bigint }]>,
    signal: AbortSignal,
    meter: Meter,
  ): AsyncGenerator<Item, void, undefined> {
    const subscriber = new Subscriber<Item>(meter);
    const followers: Follower<Item>[] = [];
    const leave = () => this.#leave(subscriber, followers);
    this.#subscribers.add(subscriber);
    // At once, since a reader that has stalled may never run this generator again.
    signal.addEventListener("abort", leave);
    try {
      for (const [hex, { cursor }] of cursors) {
        if (signal.aborted) return;
        const count = followers.push(this.#join(subscriber, hex, cursor));
        if (count % topicsPerRead === 0) await nextTurn();
      }
      let largeRowBytes = 0;
      while (!signal.aborted) {
        if (this.#isClosed) throw rpcErrors.unavailable("the server is stopping");
        if (subscriber.behind.size > 0)
          largeRowBytes = await this.#catchUp(subscriber, largeRowBytes);
        else if (subscriber.queued === 0) await subscriber.sleep();

        // No more than is here now, so that live topics cannot keep those behind from their turn.
        for (let left = subscriber.queued; left > 0 && subscriber.queued > 0; left--) {
          yield subscriber.take();
          subscriber.letGo();
        }
      }
    } finally {
      subscriber.letGo();
      signal.removeEventListener("abort", leave);
      leave();
    }
  }

  wake(hexes: Iterable<string> = this.#topics.keys()): void {
    this.#wakeUps++;
    for (const hex of hexes) {
      const topic = this.#topics.get(hex);
      if (!topic) continue;
      topic.wokenAt = this.#wakeUps;
      this.#markStale(topic);
    }
  }

  /**
   * Delivers committed rows without reading them. Their ids run on from `firstId`, one for each hex.
   * While each batch starts where the last one ended, no other writer has drawn an id, and so a
   * topic can have no row between two that were handed over.
   */
  handOver(firstId: bigint, hexes: string[], rowAt: (at: number) => Row<Item>): void {
    const runs = new Map<Topic<Item>, Run<Item>>();
    for (const [at, hex] of hexes.entries()) {
      const topic = this.#topics.get(hex);
      if (!topic) continue;
      const run = runs.get(topic) ?? { items: [], complete: true };
      runs.set(topic, run);
      run.items.push(rowAt(at));
    }

    const handed = this.#handed;
    if (firstId !== handed.next) handed.first = firstId;
    handed.next = firstId + BigInt(hexes.length);
    this.#wakeUps++;
    const deliveries: (() => void)[] = [];
    for (const [topic, run] of runs) {
      const from = topic.handedId >= handed.first ? topic.handedId : firstId - 1n;
      topic.wokenAt = this.#wakeUps;
      topic.handedId = (run.items.at(-1) as Row<Item>).id;
      deliveries.push(() => this.#deliver(topic, from, run));
    }
    // After the writers have their answers, which a large audience would otherwise hold up.
    if (deliveries.length === 0) return;
    setImmediate(() => {
      for (const deliver of deliveries) deliver();
    });
  }

  /** Ends every stream with `unavailable`, which tells its client to resume elsewhere. */
  close(): void {
    this.#isClosed = true;
    for (const subscriber of this.#subscribers) subscriber.wake();
  }

  #join(subscriber: Subscriber<Item>, hex: string, cursor: bigint): Follower<Item> {
    const topic = this.#topics.get(hex) ?? { hex, followers: new Set(), wokenAt: 0, handedId: 0n };
    const follower = { subscriber, topic, cursor };
    this.#topics.set(hex, topic);
    topic.followers.add(follower);
    subscriber.behind.add(follower);
    return follower;
  }

  /** May be called twice. */
  #leave(subscriber: Subscriber<Item>, followers: Follower<Item>[]): void {
    if (!this.#subscribers.delete(subscriber)) return;
    for (const follower of followers) {
      const { topic } = follower;
      topic.followers.delete(follower);
      if (topic.followers.size === 0) this.#topics.delete(topic.hex);
    }
    subscriber.close();
  }

  /**
   * Reads once for the followers that are behind, with room for one row of `largeRowBytes` as well.
   * Gives the size of the row that the read stopped at for want of room, or 0.
   */
  async #catchUp(subscriber: Subscriber<Item>, largeRowBytes: number): Promise<number> {
    const { meter } = subscriber;
    const maxBytes = runBytes + largeRowBytes;
    const room = maxBytes + runRows * rowObjectBytes;
    let isReserved = false;
    const readIfRoom = async () => {
      if (!this.#subscribers.has(subscriber)) return 0;
      // Reserved only now, or a crowd that waits its turn to read would hold all the room.
      isReserved ||= meter.tryReserve(room);
      return isReserved ? this.#readBehind(subscriber, maxBytes) : undefined;
    };
    try {
      const outcome = await this.#whenFree(readIfRoom);
      if (outcome !== undefined) return outcome;
      await meter.reserve(room);
      isReserved = true;
      return (await this.#whenFree(readIfRoom)) ?? 0;
    } catch (error) {
      if (this.#subscribers.has(subscriber)) await waitOutOutage(error);
      return largeRowBytes;
    } finally {
      if (isReserved) subscriber.keep(room);
    }
  }

  async #readBehind(subscriber: Subscriber<Item>, maxBytes: number): Promise<number> {
    const startedAt = this.#wakeUps;
    const followers = firstOf(subscriber.behind, topicsPerRead);
    const hexes = followers.map(({ topic }) => topic.hex);
    const cursors = followers.map(({ cursor }) => cursor);
    const runs = await this.#read(hexes, cursors, { maxBytes });

    for (const [at, follower] of followers.entries()) {
      const run = runs[at];
      if (!run) break;
      // Its queue was dropped during the read, so the run does not reach back far enough.
      if (follower.cursor !== cursors[at]) continue;
      if (!subscriber.behind.delete(follower)) break;
      subscriber.accept(follower, run);
      // An unfinished topic goes to the back, so that a long one cannot hold up the rest.
      if (!run.complete) subscriber.behind.add(follower);
      // The feed passed this follower over for rows that this read may have been too early for.
      else if (follower.topic.wokenAt > startedAt) this.#markStale(follower.topic);
    }
    return runs.at(-1)?.nextBytes ?? 0;
  }

  #markStale(topic: Topic<Item>): void {
    this.#stale.add(topic);
    if (this.#isRefreshing) return;
    this.#isRefreshing = true;
    queueMicrotask(async () => {
      while (this.#stale.size > 0 && !this.#isClosed) await this.#refresh();
      this.#isRefreshing = false;
    });
  }

  async #refresh(): Promise<void> {
    const wanted: { topic: Topic<Item>; from: bigint }[] = [];
    for (const topic of firstOf(this.#stale, topicsPerRead)) {
      this.#stale.delete(topic);
      const from = lowestLiveCursor(topic);
      if (from !== undefined) wanted.push({ topic, from });
    }
    if (wanted.length === 0) return;

    const hexes = wanted.map(({ topic }) => topic.hex);
    const cursors = wanted.map(({ from }) => from);
    let runs: Run<Item>[];
    try {
      // A replica would rarely have rows this new.
      runs = await this.#read(hexes, cursors, { primary: true }).catch(waitOutOutage);
    } catch {
      // Each subscriber now reads for itself, and so is told of the fault if it lasts.
      for (const { topic } of wanted) {
        for (const follower of topic.followers) follower.subscriber.fallBehind(follower);
      }
      return;
    }

    for (const { topic } of wanted.slice(runs.length)) this.#stale.add(topic);
    for (const [at, { topic, from }] of wanted.entries()) {
      const run = runs[at];
      if (run && run.items.length > 0) this.#deliver(topic, from, run);
    }
  }

  #deliver(topic: Topic<Item>, from: bigint, run: Run<Item>): void {
    if (!run.complete) this.#stale.add(topic);
    const largestBytes = Math.max(...run.items.map(({ size }) => size));
    for (const follower of topic.followers) {
      const { subscriber } = follower;
      if (subscriber.behind.has(follower)) continue;
      // The run does not reach back to it, as when it went live during the read.
      if (follower.cursor < from) this.#markStale(topic);
      else subscriber.offer(follower, run, largestBytes);
      if (subscriber.isInDebt) this.#settleSoon(subscriber);
    }
  }

  #settleSoon(subscriber: Subscriber<Item>): void {
    if (this.#debtors.size === 0) {
      setImmediate(() => {
        for (const debtor of this.#debtors) debtor.settle();
        this.#debtors.clear();
      });
    }
    this.#debtors.add(subscriber);
  }
}

/** A stream outlasts an outage: the read counts as having reached no topic, and is made again. */
async function waitOutOutage(error: unknown): Promise<never[]> {
  if (!rpcErrors.unavailable.is(error)) throw error;
  await sleep(outageRetryMs);
  return [];
}

function lowestLiveCursor<Item>({ followers }: Topic<Item>): bigint | undefined {
  let lowest: bigint | undefined;
  for (const follower of followers) {
    if (follower.subscriber.behind.has(follower)) continue;
    if (lowest === undefined || follower.cursor < lowest) lowest = follower.cursor;
  }
  return lowest;
}

function firstOf<Value>(values: Set<Value>, count: number): Value[] {
  const first: Value[] = [];
  for (const value of values) if (first.push(value) === count) break;
  return first;
}
