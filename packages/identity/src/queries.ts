import { clampToInt64, type Database, plainBytes } from "@postern/db";
import { decodeIdentityUpdate, type Identifier } from "@postern/protocol";
import { toHexDigits } from "@postern/rpc";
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
  select request.position, sequence_id, server_timestamp_ns,
    case when sum(octet_length(data)) over () <= $3::bigint then data end
  from unnest($1::bytea[], $2::bigint[]) with ordinality as request (inbox_id, after, position)
  join identity.updates on updates.inbox_id = request.inbox_id and sequence_id > request.after
  order by request.position, sequence_id`;

/** Whole logs, by position. A shortened one would pass for complete, and hide a revocation. */
export async function readLogs(database: Database, requests: LogRequest[], maxBytes: number) {
  const rows = await database.readRows(selectLogs, [
    requests.map(({ inboxId }) => fromDigits(inboxId)),
    requests.map(({ sequenceId = 0n }) => String(clampToInt64(sequenceId))),
    String(maxBytes),
  ]);
  const logs = requests.map(({ inboxId }) => ({ inboxId, updates: [] as LogEntry[] }));
  for (const [position, sequenceId, serverTimestampNs, data] of rows) {
    if (!(data instanceof Uint8Array)) {
      const message = `the logs come to more than ${maxBytes} bytes; ask for fewer inboxes`;
      throw identityErrors.logs_too_large(message, { limit: maxBytes, xmtpMessage: message });
    }
    logs[Number(position) - 1]?.updates.push({
      sequenceId: BigInt(String(sequenceId)),
      serverTimestampNs: BigInt(String(serverTimestampNs)),
      update: decodeIdentityUpdate(plainBytes(data)),
    });
  }
  return logs;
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
