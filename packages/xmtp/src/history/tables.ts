import { bytea, type Migrations } from "@postern/db";
import {
  bigint,
  boolean,
  index,
  integer,
  pgSchema,
  primaryKey,
  timestamp,
} from "drizzle-orm/pg-core";

const schema = pgSchema("xmtp");
const byteCount = (name: string) => bigint(name, { mode: "number" }).notNull();

export const archives = schema.table(
  "archives",
  {
    /** The id is the only credential for a download, so the database holds just its hash. */
    idHash: bytea("id_hash").primaryKey(),
    size: byteCount("size"),
    isComplete: boolean("is_complete").notNull(),
    expiresAt: timestamp("expires_at", { withTimezone: true }).notNull(),
  },
  (table) => [index("archives_by_expiry").on(table.expiresAt)],
);

export const archiveChunks = schema.table(
  "archive_chunks",
  {
    idHash: bytea("id_hash").notNull(),
    position: integer("position").notNull(),
    data: bytea("data").notNull(),
  },
  (table) => [primaryKey({ columns: [table.idHash, table.position] })],
);

/** One row, so that checking the total costs the same however many archives there are. */
export const archiveUsage = schema.table("archive_usage", { bytes: byteCount("bytes") });

export const migrations: Migrations = {
  schema: "xmtp",
  steps: [
    `create table xmtp.archives (
       id_hash bytea primary key,
       size bigint not null,
       is_complete boolean not null,
       expires_at timestamptz not null
     );
     create index archives_by_expiry on xmtp.archives (expires_at);

     create table xmtp.archive_chunks (
       id_hash bytea not null references xmtp.archives on delete cascade,
       position integer not null,
       data bytea not null,
       primary key (id_hash, position)
     );
     -- Ciphertext does not compress.
     alter table xmtp.archive_chunks alter column data set storage external;

     create table xmtp.archive_usage (bytes bigint not null);
     insert into xmtp.archive_usage values (0);`,
  ],
};
