import type { Run } from "./reader.ts";

/** A topic that somebody in this process follows. */
export interface Topic<Item> {
  hex: string;
  followers: Set<Follower<Item>>;
  /** The feed's count of wake-ups when it was last woken. */
  wokenAt: number;
}

/** One subscriber's place in one topic. */
export interface Follower<Item> {
  subscriber: Subscriber<Item>;
  topic: Topic<Item>;
  /** The last id put in the subscriber's queue. */
  cursor: bigint;
}

/** Past this, a subscriber is sent nothing more, and later reads what it missed for itself. */
const maxQueuedBytes = 2 * 1024 * 1024;
/** What an item's objects take beside its payload. */
const itemOverheadBytes = 512;

/** What waits for one subscription's reader. */
export class Subscriber<Item> {
  /** The followers that the feed passes over, because they have their own reading to do. */
  readonly behind = new Set<Follower<Item>>();
  #queue: Item[] = [];
  #queuedBytes = 0;
  #resume: (() => void) | undefined;

  get isFull(): boolean {
    return this.#queuedBytes >= maxQueuedBytes;
  }

  get isEmpty(): boolean {
    return this.#queue.length === 0;
  }

  /** Queues what is new to the follower. The run must start at or before its cursor. */
  accept(follower: Follower<Item>, { items }: Run<Item>): void {
    for (const { id, size, item } of items) {
      if (id <= follower.cursor) continue;
      follower.cursor = id;
      this.#queue.push(item);
      this.#queuedBytes += size + itemOverheadBytes;
    }
    this.wake();
  }

  fallBehind(follower: Follower<Item>): void {
    this.behind.add(follower);
    this.wake();
  }

  /** Empties the queue, newest first, so that the reader can pop each item and let it go. */
  take(): Item[] {
    const items = this.#queue.reverse();
    this.#queue = [];
    this.#queuedBytes = 0;
    return items;
  }

  /** Resolves at the next `wake`. */
  sleep(): Promise<void> {
    return new Promise((resolve) => {
      this.#resume = resolve;
    });
  }

  readonly wake = (): void => {
    this.#resume?.();
    this.#resume = undefined;
  };
}
