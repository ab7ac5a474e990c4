// What is copied, and how each column of xmtp-node-go's becomes one of ours.
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import type { Drizzle } from "@postern/db";
import { restoreEntries, updates } from "@postern/identity/restore";
import * as mls from "@postern/mls/tables";
import { SetupError } from "@postern/rpc";
import type { PgColumn } from "drizzle-orm/pg-core";
import { insertRows, type Row } from "./insert.ts";

export interface Copy {
  /** The source's table. */
  name: string;
  /** Older releases of the node do not have it. */
  isOptional?: boolean;
  /** The source's columns that are read. The first is its key. */
  columns: [key: string, ...others: string[]];
  /** Those that older releases lack, with their types. They then read as null. */
  laterColumns?: Record<string, string>;
  /** The one that sets a row's size. */
  payload: string;
  /** Each field of a row, as SQL over those columns. */
  fields: Record<string, string>;
  /** Our columns for the fields that name a row and that date it. Neither ever changes. */
  key: Field;
  created: Field;
  /** For a table whose rows are overwritten. */
  updated?: Field;
  /** Must be safe to repeat. */
  write(tx: Drizzle, rows: Row[]): Promise<void>;
}

interface Field {
  field: string;
  column: PgColumn;
}

function fieldOf<Name extends string>(table: Record<NoInfer<Name>, PgColumn>, field: Name): Field {
  return { field, column: table[field] };
}

/** The column has no time zone, and the node serves it as UTC, whatever zone wrote it. */
const createdNs = "(extract(epoch from created_at) * 1000000)::bigint * 1000";

const groupMessages: Copy = {
  name: "group_messages",
  columns: ["id", "created_at", "group_id", "data"],
  laterColumns: { sender_hmac: "bytea", should_push: "boolean", is_commit: "boolean" },
  payload: "data",
  fields: {
    id: "id",
    createdNs,
    groupId: "group_id",
    data: "data",
    senderHmac: "coalesce(sender_hmac, '')",
    shouldPush: "coalesce(should_push, false)",
    isCommit: "is_commit",
  },
  key: fieldOf(mls.groupMessages, "id"),
  created: fieldOf(mls.groupMessages, "createdNs"),
  write: (tx, rows) => insertRows(tx, mls.groupMessages, rows),
};

const welcomes: Copy = {
  name: "welcome_messages",
  columns: ["id", "created_at", "installation_key", "data", "hpke_public_key"],
  laterColumns: {
    wrapper_algorithm: "smallint",
    welcome_metadata: "bytea",
    message_type: "smallint",
  },
  payload: "data",
  fields: {
    id: "id",
    createdNs,
    installationKey: "installation_key",
    kind: "case coalesce(message_type, 0) when 0 then 'welcome' when 1 then 'pointer' end",
    data: "data",
    hpkePublicKey: "coalesce(hpke_public_key, '')",
    // Stored values are one less than those on the wire.
    wrapperAlgorithm:
      "case wrapper_algorithm when 1 then 'xwing' when 2 then 'symmetric' else 'curve25519' end",
    welcomeMetadata: "coalesce(welcome_metadata, '')",
  },
  key: fieldOf(mls.welcomes, "id"),
  created: fieldOf(mls.welcomes, "createdNs"),
  write(tx, rows) {
    const strange = rows.find(({ kind }) => kind === null);
    if (strange) throw new SetupError(`Welcome ${strange.id} has an unknown message_type.`);
    return insertRows(tx, mls.welcomes, rows);
  },
};

// The node no longer serves the table that this one replaced, commit_log.
const commitLog: Copy = {
  name: "commit_log_v2",
  isOptional: true,
  columns: ["id", "created_at", "group_id", "serialized_entry", "serialized_signature"],
  payload: "serialized_entry",
  fields: {
    id: "id",
    createdNs,
    groupId: "group_id",
    entry: "serialized_entry",
    signature: "serialized_signature",
    isImported: "true",
  },
  key: fieldOf(mls.commitLog, "id"),
  created: fieldOf(mls.commitLog, "createdNs"),
  write: (tx, rows) => insertRows(tx, mls.commitLog, rows.map(splitSignature)),
};

/** The node keeps a `RecoverableEd25519Signature` protobuf: bytes (1) and public_key (2). */
function splitSignature(row: Row): Row {
  const fields = new Map<number, Uint8Array>();
  try {
    const reader = new BinaryReader(row.signature as Uint8Array);
    while (reader.pos < reader.len) {
      const [number, type] = reader.tag();
      if (type === WireType.LengthDelimited) fields.set(number, reader.bytes());
      else reader.skip(type, number);
    }
  } catch {
    throw new SetupError(`The signature of commit log entry ${row.id} is not a protobuf.`);
  }
  const none = new Uint8Array();
  return { ...row, signature: fields.get(1) ?? none, publicKey: fields.get(2) ?? none };
}

const keyPackages: Copy = {
  name: "key_packages",
  isOptional: true,
  columns: ["sequence_id", "created_at", "installation_id", "key_package"],
  payload: "key_package",
  fields: {
    id: "sequence_id",
    createdNs: "created_at",
    installationKey: "installation_id",
    keyPackage: "key_package",
  },
  key: fieldOf(mls.keyPackages, "id"),
  created: fieldOf(mls.keyPackages, "createdNs"),
  write: (tx, rows) => insertRows(tx, mls.keyPackages, rows),
};

const installations: Copy = {
  name: "installations",
  columns: ["id", "created_at", "updated_at", "key_package"],
  laterColumns: { is_appended: "boolean" },
  payload: "key_package",
  fields: {
    installationKey: "id",
    createdNs: "created_at",
    updatedNs: "updated_at",
    keyPackage: "key_package",
    isAppended: "coalesce(is_appended, false)",
  },
  key: fieldOf(mls.installations, "installationKey"),
  created: fieldOf(mls.installations, "createdNs"),
  updated: fieldOf(mls.installations, "updatedNs"),
  write: (tx, rows) => insertRows(tx, mls.installations, rows, { overwrite: true }),
};

// The node's address_log and inboxes follow from this table, as our own lookups do.
const inboxLog: Copy = {
  name: "inbox_log",
  columns: ["sequence_id", "server_timestamp_ns", "inbox_id", "identity_update_proto"],
  payload: "identity_update_proto",
  fields: {
    sequenceId: "sequence_id",
    serverTimestampNs: "server_timestamp_ns",
    inboxId: "inbox_id",
    data: "identity_update_proto",
  },
  key: fieldOf(updates, "sequenceId"),
  created: fieldOf(updates, "serverTimestampNs"),
  write: (tx, rows) =>
    restoreEntries(
      tx,
      rows.map((row) => ({
        sequenceId: BigInt(row.sequenceId as string),
        serverTimestampNs: BigInt(row.serverTimestampNs as string),
        inboxId: row.inboxId as Uint8Array,
        data: row.data as Uint8Array,
      })),
    ),
};

export const copies = [inboxLog, groupMessages, welcomes, commitLog, keyPackages, installations];

/** Whether its key is an id that a sequence hands out. */
export function isNumbered({ key }: Copy): boolean {
  return key.column.getSQLType() === "bigint";
}
