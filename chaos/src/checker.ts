/** One message, as a writer, a reader or the database knows it. */
export interface Sighting {
  topic: string;
  id: bigint;
  /** Of its bytes, which no two messages share. */
  digest: string;
}

/** A notification names a message, and may not carry it. */
export type Mention = Pick<Sighting, "topic" | "id">;

export interface Stream {
  name: string;
  /** It followed each of these from the beginning. */
  topics: readonly string[];
  /** In the order of arrival. */
  items: readonly Sighting[];
}

export interface History {
  /** One for each message: a writer repeats a write until it is answered. */
  acknowledged: readonly Sighting[];
  /** The table once the writers were done, in any order. */
  stored: readonly Sighting[];
  streams: readonly Stream[];
}

export const violationKinds = {
  lost: "acknowledged writes lost",
  stray: "rows that no write accounts for",
  gap: "gaps",
  repeat: "repeats",
  reordering: "reorderings",
  silence: "notifications lost",
  rumour: "notifications that no stored message asked for",
  phantom: "items that are not in the database",
} as const;

export interface Violation {
  kind: keyof typeof violationKinds;
  /** A stream's name, or "the database". */
  where: string;
  message: Mention;
}

/** Finds a message among many without building a key for it, of which a long run would need millions. */
function indexOf(messages: readonly Sighting[]): (message: Sighting) => Sighting | undefined {
  const byDigest = new Map<string, Sighting[]>();
  for (const message of messages) {
    byDigest.set(message.digest, [...(byDigest.get(message.digest) ?? []), message]);
  }
  return ({ topic, id, digest }) =>
    byDigest.get(digest)?.find((each) => each.id === id && each.topic === topic);
}

/** Finds nothing only if writers, database and streams all agree on every topic's sequence. */
export function check({ acknowledged, stored, streams }: History): Violation[] {
  const [findRow, findReceipt] = [indexOf(stored), indexOf(acknowledged)];
  const where = "the database";
  return [
    ...acknowledged
      .filter((message) => !findRow(message))
      .map((message): Violation => ({ kind: "lost", where, message })),
    ...stored
      .filter((message) => !findReceipt(message))
      .map((message): Violation => ({ kind: "stray", where, message })),
    ...streams.flatMap((stream) => [...checkStream(stream, stored, findRow)]),
  ];
}

export const nameOf = ({ topic, id }: Mention) => `${topic}/${id}`;

/** Delivery is at least once, so a repeat is no violation. */
export function checkNotifications(
  owed: readonly Mention[],
  heard: readonly Mention[],
): Violation[] {
  const missing = (
    kind: Violation["kind"],
    these: readonly Mention[],
    among: readonly Mention[],
  ) => {
    const names = new Set(among.map(nameOf));
    return these
      .filter((each) => !names.has(nameOf(each)))
      .map((message) => ({ kind, where: "push", message }));
  };
  return [...missing("silence", owed, heard), ...missing("rumour", heard, owed)];
}

function* checkStream(
  { name: where, topics, items }: Stream,
  stored: readonly Sighting[],
  findRow: ReturnType<typeof indexOf>,
): Generator<Violation> {
  const followed = new Set(topics);
  const seen = new Set<Sighting>();
  const highest = new Map<string, bigint>();

  for (const message of items) {
    const row = findRow(message);
    if (!row || !followed.has(row.topic)) yield { kind: "phantom", where, message };
    else if (seen.has(row)) yield { kind: "repeat", where, message };
    else {
      seen.add(row);
      if (row.id > (highest.get(row.topic) ?? 0n)) highest.set(row.topic, row.id);
      else yield { kind: "reordering", where, message };
    }
  }
  for (const message of stored) {
    if (followed.has(message.topic) && !seen.has(message)) yield { kind: "gap", where, message };
  }
}
