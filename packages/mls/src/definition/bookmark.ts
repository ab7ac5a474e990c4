import { toHexDigits } from "@postern/rpc";

export interface Filter {
  topic: Uint8Array;
  cursor: bigint | "latest" | undefined;
}

export interface Position {
  topic: Uint8Array;
  cursor: bigint;
}

/**
 * Where each topic starts, keyed by its hex. `findNewest` gives the last id of each topic, or 0.
 * Filters on one topic merge to the lowest cursor, so that none of them misses a row.
 * `positions` are those of earlier filters.
 */
export async function startingPositions(
  filters: Filter[],
  findNewest: (topics: Uint8Array[]) => Promise<bigint[]>,
  positions = new Map<string, Position>(),
): Promise<Map<string, Position>> {
  const atEnd = filters.filter(({ cursor }) => cursor === "latest").map(({ topic }) => topic);
  const newest = (atEnd.length > 0 ? await findNewest(atEnd) : []).values();

  for (const filter of filters) {
    const cursor = (filter.cursor === "latest" ? newest.next().value : filter.cursor) ?? 0n;
    const key = toHexDigits(filter.topic);
    const known = positions.get(key);
    if (!known || cursor < known.cursor) positions.set(key, { topic: filter.topic, cursor });
  }
  return positions;
}

export function advance(positions: Map<string, Position>, topic: Uint8Array, id: bigint): void {
  const position = positions.get(toHexDigits(topic));
  if (position && id > position.cursor) position.cursor = id;
}

/** Runs `lookUp` on one slice after another and joins the answers. */
export async function inSlices<Item, Answer>(
  items: Item[],
  size: number,
  lookUp: (slice: Item[]) => Promise<Answer[]>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (let at = 0; at < items.length; at += size) {
    answers.push(...(await lookUp(items.slice(at, at + size))));
  }
  return answers;
}
