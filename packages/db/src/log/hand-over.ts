import { randomBytes } from "node:crypto";
import { toHexDigits } from "@postern/rpc";
import type { Feed } from "./feed.ts";
import { type LogTable, Projection, type Stamp } from "./layout.ts";
import { runBytes } from "./reader.ts";
import { encodeWakeUps } from "./wake-ups.ts";
import type { Receipt } from "./writer.ts";

export interface HandOverOptions<Entry, Item> extends LogTable<Entry> {
  /** Makes what readers get. It runs once for all the live subscribers of a row. */
  present(row: Stamp & Entry): Item;
  /** Promises that a row reads back just as it was given, so that it need not be read back. */
  isVerbatim?: boolean;
}

/** Gives this process's committed rows straight to its feed, which then needs no wake-up for them. */
export class HandOver<Entry, Item> {
  readonly #feed: Feed<Item>;
  readonly #options: HandOverOptions<Entry, Item>;
  readonly #projection: Projection<Entry>;
  /** Followed by a batch's number, this marks its wake-ups as ours. */
  readonly #tag = `@${randomBytes(8).toString("hex")}:`;
  #batches = 0;
  #lastFailed = 0;

  constructor(feed: Feed<Item>, options: HandOverOptions<Entry, Item>) {
    this.#feed = feed;
    this.#options = options;
    this.#projection = new Projection(options);
  }

  async commit<Stored extends Receipt>(
    entries: Entry[],
    write: (entries: Entry[], wakeUps: string[]) => Promise<Stored[]>,
  ): Promise<Stored[]> {
    const hexes = entries.map((entry) => toHexDigits(entry[this.#options.topic] as Uint8Array));
    const size = entries.reduce((sum, entry) => sum + this.#projection.sizeOf(entry), 0);
    if (!this.#options.isVerbatim || size > runBytes)
      return write(entries, encodeWakeUps(new Set(hexes)));

    const number = ++this.#batches;
    let isHandedOver = false;
    try {
      const receipts = await write(entries, encodeWakeUps(new Set(hexes), this.#tag + number));
      isHandedOver = this.#tryHandOver(entries, hexes, receipts);
      return receipts;
    } catch (error) {
      // It may have committed, or may yet.
      this.#lastFailed = number;
      throw error;
    } finally {
      if (!isHandedOver) this.#feed.wake(hexes);
    }
  }

  /** Whether a wake-up is for a batch that `commit` has told the feed of, or is going to. */
  covers(payload: string): boolean {
    const tag = this.#tag;
    return (
      payload.startsWith(tag) && Number.parseInt(payload.slice(tag.length), 10) > this.#lastFailed
    );
  }

  #tryHandOver(entries: Entry[], hexes: string[], receipts: Receipt[]): boolean {
    const firstId = receipts[0]?.id ?? 0n;
    if (receipts.some(({ id, duplicate }, at) => duplicate || id !== firstId + BigInt(at)))
      return false;
    try {
      this.#feed.handOver(firstId, hexes, (at) => {
        const row = this.#projection.copy(entries[at] as Entry, receipts[at] as Receipt);
        return { id: row.id, size: this.#projection.sizeOf(row), item: this.#options.present(row) };
      });
      return true;
    } catch {
      // The write stands. Subscribers meet the same fault when they read, and are told of it.
      return false;
    }
  }
}
