import type { OrderedLog } from "@postern/db";
import { type Filter, startingPositions } from "./definition/bookmark.ts";

/** Fixes where "latest" is before the caller is answered, so nothing written after is missed. */
export async function openStream<Entry, Item>(
  log: OrderedLog<Entry, Item>,
  filters: Filter[],
  signal: AbortSignal,
): Promise<AsyncIterable<Item>> {
  const positions = await startingPositions(filters, async (topics) => {
    const newest = (await log.newest(topics, [])) ?? [];
    return newest.map((row) => row?.id ?? 0n);
  });
  return log.follow(positions, signal);
}
