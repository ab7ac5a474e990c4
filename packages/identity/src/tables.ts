import { bytea, int64 } from "@postern/db";
import type { IdentityFault, MemberKind } from "@postern/protocol";
import { sql } from "drizzle-orm";
import { customType, index, integer, pgSchema, primaryKey, text } from "drizzle-orm/pg-core";

const schema = pgSchema("identity");

/** Any string, even one with a NUL, which `text` refuses. */
const utf8 = customType<{ data: string; driverData: Uint8Array }>({
  dataType: () => "bytea",
  toDriver: (value) => Buffer.from(value),
  fromDriver: (bytes) => Buffer.from(bytes).toString(),
});

/** Every inbox's log. The other tables are derived from it, in the same transactions. */
export const updates = schema.table(
  "updates",
  {
    sequenceId: int64("sequence_id").primaryKey().generatedByDefaultAsIdentity(),
    inboxId: bytea("inbox_id").notNull(),
    serverTimestampNs: int64("server_timestamp_ns").notNull(),
    /** An `IdentityUpdate` protobuf. */
    data: bytea("data").notNull(),
    /** SHA-256 of the update as we encode it, by which a repeat is known. */
    digest: bytea("digest").notNull(),
  },
  (table) => [
    index("updates_by_inbox").on(table.inboxId, table.sequenceId),
    index("updates_by_digest").on(table.digest),
  ],
);

export const inboxes = schema.table("inboxes", {
  inboxId: bytea("inbox_id").primaryKey(),
  recoveryKind: text("recovery_kind").$type<MemberKind>().notNull(),
  // An imported log may name any string at all as its recovery address.
  recoveryId: utf8("recovery_id").notNull(),
  /** The log's newest entry. */
  sequenceId: int64("sequence_id").notNull(),
  entries: integer("entries").notNull(),
});

export const members = schema.table(
  "members",
  {
    inboxId: bytea("inbox_id").notNull(),
    kind: text("kind").$type<MemberKind>().notNull(),
    id: text("id").notNull(),
    addedByKind: text("added_by_kind").$type<MemberKind>(),
    addedById: text("added_by_id"),
    chainId: text("chain_id"),
    /** The entry with which it joined. Adding a present member again does not move this. */
    sequenceId: int64("sequence_id").notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.inboxId, table.kind, table.id] }),
    index("members_by_id").on(table.id, table.sequenceId).where(sql`kind <> 'installation'`),
  ],
);

/** The `replayKey` and the `grant` of every signature in a log. */
export const spentKeys = schema.table(
  "spent_keys",
  {
    inboxId: bytea("inbox_id").notNull(),
    key: bytea("key").notNull(),
  },
  (table) => [primaryKey({ columns: [table.inboxId, table.key] })],
);

/** Imported logs that hold an entry which the rules refuse, so that their state is not known. */
export const brokenLogs = schema.table("broken_logs", {
  inboxId: bytea("inbox_id").primaryKey(),
  /** The first such entry. */
  sequenceId: int64("sequence_id").notNull(),
  reason: text("reason").$type<IdentityFault>().notNull(),
});
