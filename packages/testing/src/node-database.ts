import postgres, { type Sql } from "postgres";
import { createTestStorage } from "./database.ts";

/** The tables of xmtp-node-go's MLS database that hold what it serves, as of April 2026. */
const schema = `
  create table group_messages (
    id bigserial primary key, created_at timestamp not null default now(),
    group_id bytea not null, data bytea not null,
    is_commit boolean, sender_hmac bytea, should_push boolean
  );
  create table welcome_messages (
    id bigserial primary key, created_at timestamp not null default now(),
    installation_key bytea not null, data bytea not null, hpke_public_key bytea,
    wrapper_algorithm smallint not null default 0, welcome_metadata bytea,
    message_type smallint not null default 0
  );
  create table commit_log_v2 (
    id bigserial primary key, created_at timestamp not null default now(),
    group_id bytea not null, serialized_entry bytea not null, serialized_signature bytea not null
  );
  create table installations (
    id bytea primary key, created_at bigint not null, updated_at bigint not null,
    key_package bytea not null, is_appended boolean
  );
  create table key_packages (
    sequence_id bigserial primary key, installation_id bytea not null,
    key_package bytea not null, created_at bigint not null
  );
  create table inbox_log (
    sequence_id bigserial primary key, inbox_id bytea not null,
    server_timestamp_ns bigint not null, identity_update_proto bytea not null
  );`;

export interface NodeDatabase extends AsyncDisposable {
  url: string;
  sql: Sql;
  /** Rows may have different columns. Times are given as text, and kept to the microsecond. */
  insert(table: string, ...rows: Record<string, unknown>[]): Promise<void>;
  /** Adds application messages to one group. They parse, and no two are alike. */
  addMessages(groupId: Uint8Array, count: number, payloadBytes?: number): Promise<void>;
  close(): Promise<void>;
}

/** An empty xmtp-node-go database, to import from. Closing removes it. */
export async function createNodeDatabase(): Promise<NodeDatabase> {
  const storage = await createTestStorage("postgres");
  const url = storage.options.url as string;
  const asText = { to: 1114, from: [1114], serialize: String, parse: String };
  const sql = postgres(url, { max: 2, onnotice: () => {}, types: { timestamp: asText } });
  await sql.unsafe(schema);

  const close = () => sql.end().then(storage.remove);
  return {
    url,
    sql,
    async insert(table, ...rows) {
      for (const row of rows) await sql`insert into ${sql(table)} ${sql(row)}`;
    },
    async addMessages(groupId, count, payloadBytes = 0) {
      // A PrivateMessage with three empty vectors. Readers ignore the bytes that follow it.
      const header = Uint8Array.of(0, 1, 0, 2, groupId.length, ...groupId, ...Array(8).fill(0), 1);
      await sql`
        insert into group_messages (group_id, data, is_commit)
        select ${groupId}, ${header}::bytea || decode(repeat('00', ${payloadBytes + 3}), 'hex')
          || uuid_send(gen_random_uuid()), false
        from generate_series(1, ${count}::int)`;
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
