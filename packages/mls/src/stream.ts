import { setImmediate as nextTurn } from "node:timers/promises";
import type { OrderedLog } from "@postern/db";
import type { CallContext } from "@postern/rpc";
import { type Filter, type Position, startingPositions } from "./definition/bookmark.ts";

const filtersPerTurn = 5000;

/** Fixes where "latest" is before the caller is answered, so nothing written after is missed. */
export async function openStream<Entry, Item>(
  log: OrderedLog<Entry, Item>,
  filters: Filter[],
  { signal, meter }: CallContext,
): Promise<AsyncIterable<Item>> {
  const findNewest = async (topics: Uint8Array[]) =>
    ((await log.newest(topics, [])) ?? []).map((row) => row?.id ?? 0n);
  const positions = new Map<string, Position>();
  for (let at = 0; at < filters.length; at += filtersPerTurn) {
    if (filters.length > filtersPerTurn) await nextTurn();
    signal.throwIfAborted();
    await startingPositions(filters.slice(at, at + filtersPerTurn), findNewest, positions);
  }
  return log.follow(positions, signal, meter);
}
