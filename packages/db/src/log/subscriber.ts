import type { Meter } from "@postern/rpc";
import type { Run } from "./reader.ts";
import { rowObjectBytes } from "./room.ts";

/** A topic that somebody in this process follows. */
export interface Topic<Item> {
  hex: string;
  followers: Set<Follower<Item>>;
  /** The feed's count of wake-ups when it was last woken. */
  wokenAt: number;
  /** Its last row that was handed over, and so not read. */
  handedId: bigint;
}

/** One subscriber's place in one topic. */
export interface Follower<Item> {
  subscriber: Subscriber<Item>;
  topic: Topic<Item>;
  /** The last id put in the subscriber's queue. */
  cursor: bigint;
}

/** Past this, a subscriber is sent nothing more, and later reads what it missed for itself. */
const maxQueuedBytes = 1024 * 1024;

export type Row<Item> = Run<Item>["items"][number];

/**
 * What waits for one subscription's reader. The queue is only a cache of the log: if the meter has
 * no room for it, it is dropped and read again later.
 */
export class Subscriber<Item> {
  /** The followers that the feed passes over, because they have their own reading to do. */
  readonly behind = new Set<Follower<Item>>();
  readonly meter: Meter;
  #rows: (Row<Item> | undefined)[] = [];
  #followers: Follower<Item>[] = [];
  #head = 0;
  /** The queue and the item that the reader has. */
  #heldBytes = 0;
  #inHandBytes = 0;
  #reservedBytes = 0;
  #resume: (() => void) | undefined;

  constructor(meter: Meter) {
    this.meter = meter;
  }

  get queued(): number {
    return this.#rows.length - this.#head;
  }

  /** Whether it holds rows that the meter has not yet counted. */
  get isInDebt(): boolean {
    return this.#heldBytes > this.#reservedBytes;
  }

  /**
   * Queues the part of a shared run that is new to the follower, or lets it fall behind. Only the
   * largest row is reserved, since the reader may stall on any one. The rest is on credit until
   * `settle`: it exists once for all subscribers, and most will have taken it by then.
   */
  offer(follower: Follower<Item>, run: Run<Item>, largestBytes: number): void {
    const lacking = this.#inHandBytes + largestBytes + rowObjectBytes - this.#reservedBytes;
    if (this.#heldBytes >= maxQueuedBytes || !this.#tryReserve(lacking)) this.fallBehind(follower);
    else this.accept(follower, run);
    this.#trim();
  }

  /** Queues what is new to the follower. The run must start at or before its cursor. */
  accept(follower: Follower<Item>, { items }: Run<Item>): void {
    for (const row of items) {
      if (row.id <= follower.cursor) continue;
      follower.cursor = row.id;
      this.#rows.push(row);
      this.#followers.push(follower);
      this.#heldBytes += row.size + rowObjectBytes;
    }
    this.wake();
  }

  /** Takes over room that was reserved for a read, and gives back what the read did not fill. */
  keep(reservedBytes: number): void {
    this.#reservedBytes += reservedBytes;
    this.#trim();
  }

  /** Reserves what is on credit, or else drops the queue. */
  settle(): void {
    if (this.#tryReserve(this.#heldBytes - this.#reservedBytes)) return;
    for (let at = this.#rows.length - 1; at >= this.#head; at--) {
      const follower = this.#followers[at] as Follower<Item>;
      follower.cursor = (this.#rows[at] as Row<Item>).id - 1n;
      this.fallBehind(follower);
    }
    this.#clear();
    this.#heldBytes = this.#inHandBytes;
    this.#trim();
  }

  fallBehind(follower: Follower<Item>): void {
    this.behind.add(follower);
    this.wake();
  }

  /** The oldest item. It stays reserved until `letGo`. */
  take(): Item {
    const row = this.#rows[this.#head] as Row<Item>;
    this.#rows[this.#head++] = undefined;
    if (this.queued === 0) this.#clear();
    else if (this.#head >= 1024 && this.#head >= this.queued) {
      this.#rows = this.#rows.slice(this.#head);
      this.#followers = this.#followers.slice(this.#head);
      this.#head = 0;
    }
    this.#inHandBytes = row.size + rowObjectBytes;
    return row.item;
  }

  letGo(): void {
    this.#heldBytes -= this.#inHandBytes;
    this.#inHandBytes = 0;
    this.#trim();
  }

  close(): void {
    this.behind.clear();
    this.#clear();
    this.#heldBytes = this.#inHandBytes;
    this.#trim();
    this.wake();
  }

  #tryReserve(bytes: number): boolean {
    if (bytes <= 0) return true;
    if (!this.meter.tryReserve(bytes)) return false;
    this.#reservedBytes += bytes;
    return true;
  }

  #trim(): void {
    if (this.#reservedBytes <= this.#heldBytes) return;
    this.meter.release(this.#reservedBytes - this.#heldBytes);
    this.#reservedBytes = this.#heldBytes;
  }

  #clear(): void {
    this.#rows.length = 0;
    this.#followers.length = 0;
    this.#head = 0;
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
