import type { Meter } from "@postern/rpc";
import type { Database } from "../database.ts";
import { type CommittedBatch, GroupCommit } from "../group-commit.ts";
import { type Cursors, Feed } from "./feed.ts";
import { HandOver, type HandOverOptions } from "./hand-over.ts";
import { Projection, qualifiedName } from "./layout.ts";
import { LogReader } from "./reader.ts";
import { decodeWakeUp } from "./wake-ups.ts";
import { WholeLog } from "./whole-log.ts";
import { createWriter, type Receipt } from "./writer.ts";

export interface OrderedLogOptions<Entry, Item, TopicKey extends keyof Entry & string>
  extends HandOverOptions<Entry, Item> {
  topic: TopicKey;
  onCommit?: ((batch: CommittedBatch) => void) | undefined;
}

/** An append-only table of many topics, each of whose rows become visible in id order. */
export interface OrderedLog<Entry, Item, TopicKey extends keyof Entry = never>
  extends Pick<LogReader<Entry, Item>, "page" | "newest"> {
  /** Stores all the entries or none, and answers by position once they are committed. */
  append(entries: Entry[]): Promise<(Receipt & Pick<Entry, TopicKey>)[]>;
  /** Yields each topic's rows after its cursor until the signal aborts, outlasting outages. */
  follow(
    cursors: Cursors,
    signal: AbortSignal,
    meter?: Meter,
  ): AsyncGenerator<Item, void, undefined>;
  /** All topics as one sequence. */
  whole: WholeLog<Item>;
  /** Ends the streams, and waits for writes under way. */
  close(): Promise<void>;
}

export async function openOrderedLog<Entry, Item, TopicKey extends keyof Entry & string>(
  database: Database,
  options: OrderedLogOptions<Entry, Item, TopicKey>,
): Promise<OrderedLog<Entry, Item, TopicKey>> {
  const projection = new Projection<Entry>(options);
  const reader = new LogReader(database, options, options.present);
  const feed = new Feed<Item>(reader.runs.bind(reader));
  const handOver = new HandOver(feed, options);
  const write = createWriter<Entry, TopicKey>(database, options);
  const writes = new GroupCommit({
    commit: (entries: Entry[]) => handOver.commit(entries, write),
    sizeOf: (entry: Entry) => projection.sizeOf(entry),
    onCommit: options.onCommit,
  });
  const whole = new WholeLog(database, qualifiedName(options.table), reader.across.bind(reader));
  const stopListening = await database.listen(qualifiedName(options.table), {
    onNotify(payload) {
      if (!handOver.covers(payload)) feed.wake(decodeWakeUp(payload));
      whole.wake();
    },
    onResume() {
      feed.wake();
      whole.wake();
    },
  });

  return {
    append: (entries) => writes.write(entries),
    page: reader.page.bind(reader),
    newest: reader.newest.bind(reader),
    follow: (cursors, signal, meter) => feed.follow(cursors, signal, meter),
    whole,
    async close() {
      feed.close();
      whole.close();
      await Promise.all([writes.settled(), stopListening()]);
    },
  };
}
