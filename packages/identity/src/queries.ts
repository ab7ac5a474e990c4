import { setImmediate as nextTurn } from "node:timers/promises";
import { clampToInt64, type Database, plainBytes, readWithin } from "@postern/db";
import { decodeIdentityUpdate, type Identifier } from "@postern/protocol";
import { type Meter, toHexDigits, unmetered } from "@postern/rpc";
import { and, desc, sql } from "drizzle-orm";
import { type InboxSummary, identityErrors, type LogEntry } from "./definition.ts";
import { loadInboxes, requireSoundLog } from "./inboxes.ts";
import { fromDigits } from "./keys.ts";
import { members } from "./tables.ts";

interface LogRequest {
  inboxId: string;
  sequenceId?: bigint | undefined;
}

/** Sizes come from row headers, so an answer that is too large is refused without being read. */
const selectLogs = `
  with found as not materialized (
    select position, sequence_id, server_timestamp_ns, data
    from unnest($1::bytea[], $2::bigint[]) with ordinality as request (inbox_id, after, position)
    join identity.updates on updates.inbox_id = request.inbox_id and sequence_id > request.after
  )
  select total, position, sequence_id, server_timestamp_ns, data
  from (select sum(octet_length(data)) as total from found) as size
  left join lateral (select * from found where total <= $3::bigint offset 0) as fitting on true
  where total is not null
  order by position, sequence_id`;

/** Clients do name an inbox twice, but a short request must not buy a long answer that way. */
const maxRepeatedBytes = 1024 * 1024;
/** What a byte of protobuf takes together with its spelling as JSON. */
const expansion = 4;
/** Past this, entries stay protobuf until they are read: decoded, they take several times as much. */
const mostDecodedBytes = 1024 * 1024;
/** Decoding this many is one call's work, and takes a few milliseconds. */
const entriesPerCall = 250;

interface SizedEntry {
  entry: LogEntry;
  size: number;
}

/** Whole logs, by position. A shortened one would pass for complete, and hide a revocation. */
export async function readLogs(
  database: Database,
  requests: LogRequest[],
  maxBytes: number,
  meter = unmetered,
) {
  const starts = new Map<string, bigint>();
  for (const { inboxId, sequenceId = 0n } of requests) {
    const known = starts.get(inboxId);
    if (known === undefined || sequenceId < known) starts.set(inboxId, sequenceId);
  }
  const inboxIds = [...starts.keys()];
  const wanted = [
    inboxIds.map(fromDigits),
    [...starts.values()].map((id) => `${clampToInt64(id)}`),
  ];
  const rows = await readWithin({ meter, maxBytes, expectedRows: 16 * starts.size }, (room) =>
    database.readRows(selectLogs, [...wanted, String(room)]),
  );
  if (!rows) throw tooLarge("the logs", maxBytes, "ask for fewer inboxes");
  const storedBytes = Number(rows[0]?.[0] ?? 0);
  await meter.reserve(storedBytes * (expansion - 1));

  const entries = await decodeEntries(rows, inboxIds, meter);
  let bytes = 0;
  const logs = requests.map(({ inboxId, sequenceId = 0n }) => {
    const later = (entries.get(inboxId) ?? []).filter(({ entry }) => entry.sequenceId > sequenceId);
    for (const { size } of later) bytes += size;
    if (bytes > maxBytes) throw tooLarge("the logs", maxBytes, "ask for fewer inboxes");
    if (bytes > storedBytes + maxRepeatedBytes) {
      throw tooLarge("the repeated logs", maxRepeatedBytes, "name each inbox once");
    }
    return { inboxId, updates: later.map(({ entry }) => entry) };
  });
  if (bytes > storedBytes) await meter.reserve((bytes - storedBytes) * expansion);
  return logs;
}

/** An entry whose update is decoded each time that it is read. */
class StoredEntry implements LogEntry {
  static readonly #update: PropertyDescriptor = {
    enumerable: true,
    get(this: StoredEntry) {
      return decodeIdentityUpdate(this.#bytes);
    },
  };

  readonly sequenceId: bigint;
  readonly serverTimestampNs: bigint;
  declare readonly update: LogEntry["update"];
  readonly #bytes: Uint8Array;

  constructor(stamp: Omit<LogEntry, "update">, bytes: Uint8Array) {
    this.sequenceId = stamp.sequenceId;
    this.serverTimestampNs = stamp.serverTimestampNs;
    this.#bytes = bytes;
    Object.defineProperty(this, "update", StoredEntry.#update);
  }
}

async function decodeEntries(rows: unknown[][], inboxIds: string[], meter: Meter) {
  const logs = inboxIds.map((): SizedEntry[] => []);
  for (const [at, [total, position, sequenceId, serverTimestampNs, data]] of rows.entries()) {
    if (at > 0 && at % entriesPerCall === 0) {
      meter.charge(1);
      await nextTurn();
      meter.throwIfClosed();
    }
    const bytes = plainBytes(data as Uint8Array);
    const stamp = {
      sequenceId: BigInt(String(sequenceId)),
      serverTimestampNs: BigInt(String(serverTimestampNs)),
    };
    const entry =
      Number(total) <= mostDecodedBytes
        ? { ...stamp, update: decodeIdentityUpdate(bytes) }
        : new StoredEntry(stamp, bytes);
    logs[Number(position) - 1]?.push({ entry, size: bytes.length });
  }
  return new Map(inboxIds.map((inboxId, at) => [inboxId, logs[at]]));
}

function tooLarge(what: string, limit: number, advice: string) {
  const message = `${what} come to more than ${limit} bytes; ${advice}`;
  return identityErrors.logs_too_large(message, { limit, xmtpMessage: message });
}

/** `identifiers` are lower-case `0x` hex. Each finds the inbox that it joined last. */
export async function findInboxIds(database: Database, identifiers: string[]) {
  const addressLength = 42;
  const ids = identifiers.map((hex) => (hex.length === addressLength ? hex : hex.slice(2)));
  const isWanted = sql`${members.id} = any(${sql.param(ids)}::text[])`;
  const rows = await database.read((db) =>
    db
      .selectDistinctOn([members.id], { id: members.id, inboxId: members.inboxId })
      .from(members)
      .where(and(isWanted, sql`${members.kind} <> 'installation'`))
      .orderBy(members.id, desc(members.sequenceId)),
  );
  const found = new Map(rows.map(({ id, inboxId }) => [id, toHexDigits(inboxId)]));
  return ids.map((id) => found.get(id) ?? null);
}

export async function summariseInbox(
  database: Database,
  inboxId: string,
): Promise<InboxSummary | null> {
  const inbox = await database.read(async (db) => {
    await requireSoundLog(db, inboxId);
    return (await loadInboxes(db, [inboxId])).get(inboxId);
  });
  if (!inbox) return null;

  const { recovery, members: all } = inbox.state;
  const isInstallation = ({ kind }: Identifier) => kind === "installation";
  return {
    inboxId,
    recoveryIdentifier: toWire(recovery),
    identifiers: all
      .filter((member) => !isInstallation(member))
      .map(toWire)
      .sort(),
    installations: all.filter(isInstallation).map(toWire).sort(),
    sequenceId: inbox.sequenceId,
  };
}

function toWire({ kind, id }: Identifier): string {
  return kind === "ethereum" ? id : `0x${id}`;
}
