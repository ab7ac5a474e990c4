import type { Drizzle } from "@postern/db";
import {
  type Identifier,
  type InboxState,
  type Member,
  proofsOf,
  type VerifiedUpdate,
} from "@postern/protocol";
import { toHexDigits } from "@postern/rpc";
import { and, eq, sql } from "drizzle-orm";
import { identityErrors } from "./definition.ts";
import { fromDigits, isAnyOf } from "./keys.ts";
import { brokenLogs, inboxes, members, spentKeys } from "./tables.ts";

/** What a log adds up to, kept so that a publish never reads the log. */
export interface Inbox {
  /** Its `replayKeys` are left out: `findSpentKeys` looks up the few that matter. */
  state: InboxState;
  sequenceId: bigint;
  entries: number;
}

/** One statement, so each inbox is seen whole. Unknown inboxes are left out. */
export async function loadInboxes(tx: Drizzle, inboxIds: string[]): Promise<Map<string, Inbox>> {
  const rows = await tx
    .select({
      inbox: inboxes,
      // One JSON value costs far less to receive than a row for each member.
      members: sql<Member[]>`(
        select coalesce(json_agg(json_strip_nulls(json_build_object(
          'kind', kind, 'id', id, 'chainId', chain_id,
          'addedBy', case when added_by_id is not null
            then json_build_object('kind', added_by_kind, 'id', added_by_id) end
        )) order by sequence_id), '[]')::text
        from ${members} as member where member.inbox_id = inboxes.inbox_id
      )`.mapWith(JSON.parse),
    })
    .from(inboxes)
    .where(isAnyOf(inboxes.inboxId, inboxIds));

  return new Map(
    rows.map(({ inbox, members }) => {
      const inboxId = toHexDigits(inbox.inboxId);
      const recovery = { kind: inbox.recoveryKind, id: inbox.recoveryId };
      const state = { inboxId, recovery, members, replayKeys: [] };
      return [inboxId, { state, sequenceId: inbox.sequenceId, entries: inbox.entries }];
    }),
  );
}

/** An entry that was passed over may be a revocation, so nothing may rest on such a log's state. */
export async function requireSoundLog(db: Drizzle, inboxId: string): Promise<void> {
  const [broken] = await db
    .select()
    .from(brokenLogs)
    .where(eq(brokenLogs.inboxId, fromDigits(inboxId)));
  if (!broken) return;
  const message = `entry ${broken.sequenceId} of the inbox's imported log breaks the association rules (${broken.reason})`;
  throw identityErrors.inbox_log_broken(message, { xmtpMessage: message });
}

/** Those of an update's replay keys and grants that its inbox has seen before. */
export async function findSpentKeys(tx: Drizzle, update: VerifiedUpdate): Promise<string[]> {
  const inInbox = eq(spentKeys.inboxId, fromDigits(update.inboxId));
  const rows = await tx
    .select({ key: spentKeys.key })
    .from(spentKeys)
    .where(and(inInbox, isAnyOf(spentKeys.key, keysOf(update))));
  return rows.map(({ key }) => toHexDigits(key));
}

function keysOf(update: VerifiedUpdate): string[] {
  return proofsOf(update).flatMap(({ replayKey, grant }) => [replayKey, grant]);
}

function nameOf({ kind, id }: Identifier): string {
  return `${kind} ${id}`;
}

type MemberRow = typeof members.$inferInsert;

/** Gathers what log entries change in the derived tables, to write it in a few statements. */
export class InboxChanges {
  readonly #inboxes = new Map<string, Inbox>();
  readonly #removed: MemberRow[] = [];
  readonly #written = new Map<string, MemberRow>();
  readonly #spent: (typeof spentKeys.$inferInsert)[] = [];

  /** Notes that the entry `sequenceId` took an inbox from `before` to `state`. */
  record(before: Inbox | undefined, update: VerifiedUpdate, state: InboxState, sequenceId: bigint) {
    const inboxId = fromDigits(state.inboxId);
    const keyOf = (member: Member) => `${state.inboxId} ${nameOf(member)}`;
    const toRow = ({ kind, id, addedBy, chainId }: Member, joinedAt: bigint): MemberRow => {
      const adder = { addedByKind: addedBy?.kind, addedById: addedBy?.id };
      return { inboxId, kind, id, ...adder, chainId, sequenceId: joinedAt };
    };

    // The rules keep the object of every member that an update leaves alone.
    const earlier = new Set(before?.state.members);
    const changed = state.members.filter((member) => !earlier.delete(member));
    const changedKeys = new Set(changed.map(keyOf));
    for (const member of earlier) {
      if (changedKeys.has(keyOf(member))) continue;
      this.#written.delete(keyOf(member));
      this.#removed.push(toRow(member, sequenceId));
    }
    for (const member of changed) {
      const joinedAt = this.#written.get(keyOf(member))?.sequenceId ?? sequenceId;
      this.#written.set(keyOf(member), toRow(member, joinedAt));
    }
    for (const key of keysOf(update)) this.#spent.push({ inboxId, key: fromDigits(key) });

    const entries = (before?.entries ?? 0) + 1;
    const inbox: Inbox = { state: { ...state, replayKeys: [] }, sequenceId, entries };
    this.#inboxes.set(state.inboxId, inbox);
    return inbox;
  }

  async write(tx: Drizzle): Promise<void> {
    for (const some of inChunks([...this.#inboxes.values()])) await writeInboxes(tx, some);
    for (const some of inChunks(this.#removed)) await removeMembers(tx, some);
    for (const some of inChunks([...this.#written.values()])) await writeMembers(tx, some);
    for (const some of inChunks(this.#spent)) {
      await tx.insert(spentKeys).values(some).onConflictDoNothing();
    }
  }
}

/** A statement takes only so many parameters. */
export function* inChunks<Row>(rows: Row[], size = 1000): Generator<Row[]> {
  for (let at = 0; at < rows.length; at += size) yield rows.slice(at, at + size);
}

async function writeInboxes(tx: Drizzle, changed: Inbox[]): Promise<void> {
  const rows = changed.map(({ state: { inboxId, recovery }, sequenceId, entries }) => ({
    inboxId: fromDigits(inboxId),
    recoveryKind: recovery.kind,
    recoveryId: recovery.id,
    sequenceId,
    entries,
  }));
  const set = {
    recoveryKind: sql`excluded.recovery_kind`,
    recoveryId: sql`excluded.recovery_id`,
    sequenceId: sql`excluded.sequence_id`,
    entries: sql`excluded.entries`,
  };
  await tx.insert(inboxes).values(rows).onConflictDoUpdate({ target: inboxes.inboxId, set });
}

async function removeMembers(tx: Drizzle, rows: MemberRow[]): Promise<void> {
  await tx.delete(members).where(sql`(inbox_id, kind, id) in (select * from unnest(
    ${sql.param(rows.map(({ inboxId }) => inboxId))}::bytea[],
    ${sql.param(rows.map(({ kind }) => kind))}::text[],
    ${sql.param(rows.map(({ id }) => id))}::text[]
  ))`);
}

async function writeMembers(tx: Drizzle, rows: MemberRow[]): Promise<void> {
  const target = [members.inboxId, members.kind, members.id];
  const set = {
    addedByKind: sql`excluded.added_by_kind`,
    addedById: sql`excluded.added_by_id`,
    chainId: sql`excluded.chain_id`,
  };
  await tx.insert(members).values(rows).onConflictDoUpdate({ target, set });
}
