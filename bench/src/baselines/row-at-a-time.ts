// xmtp-node-go's way of writing, with no server in front: a transaction for each message, which
// takes its group's advisory lock before it draws an id.
import { createHash } from "node:crypto";
import type { Lab } from "../lab.ts";
import { countRows, type Message } from "../load/messages.ts";

export async function openRowAtATime(lab: Lab, connections: number) {
  const { sql } = await lab.database(connections);
  await sql`
    create table messages (
      id bigserial primary key, created_at timestamp not null default now(),
      group_id bytea not null, data bytea not null, digest bytea not null unique
    )`;
  await sql`create index on messages (group_id, id)`;

  return {
    sql,
    count: () => countRows(sql, "messages"),
    publish: ({ groupId, data }: Message) => sql`
      with locked as materialized (select pg_advisory_xact_lock(hashtext(encode(${groupId}, 'hex'))))
      insert into messages (group_id, data, digest)
      select ${groupId}, ${data}, ${createHash("sha256").update(groupId).update(data).digest()} from locked
      returning id, created_at`,
  };
}
