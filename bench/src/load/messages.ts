import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { groupMessage } from "@postern/testing/mls";
import type { Sql } from "postgres";
import { cycle, repeat } from "../measure.ts";
import type { Socket } from "./socket.ts";

export const messageBytes = 512;

export interface Message {
  groupId: Buffer;
  data: Buffer;
  /** The params of `mls_sendGroupMessages`, made ahead so that it is not timed. */
  params: string;
}

export const newGroups = (count: number) => repeat(count, () => randomBytes(16));

/** Well-formed MLS messages, no two alike, spread evenly over the groups. */
export function newMessages(count: number, groups: Buffer[], size = messageBytes): Message[] {
  const framing = groupMessage(cycle(groups, 0), { payload: randomBytes(size) }).length - size;
  return repeat(count, (index) => {
    const groupId = cycle(groups, index);
    const data = Buffer.from(groupMessage(groupId, { payload: randomBytes(size - framing) }));
    return { groupId, data, params: `[[{"data":"0x${data.toString("hex")}"}]]` };
  });
}

export async function publish(socket: Socket, { params }: Message): Promise<string> {
  type Receipts = { messages: [{ id: string; duplicate: boolean }] };
  const { messages } = await socket.call<Receipts>("mls_sendGroupMessages", params);
  assert(!messages[0].duplicate);
  return messages[0].id;
}

export function subscribe(socket: Socket, groups: Buffer[], cursor = "latest"): Promise<string> {
  const filters = groups.map((groupId) => ({ groupId: groupId.toString("hex"), cursor }));
  return socket.call("mls_subscribeGroupMessages", JSON.stringify({ filters }));
}

export function itemOf(frame: Buffer): { id: string; data: string } {
  return JSON.parse(frame.toString()).params.result;
}

export async function readPage(socket: Socket, groupId: Buffer, cursor = 0): Promise<void> {
  const params = `["${groupId.toString("hex")}",${cursor}]`;
  const page = await socket.call<{ messages: { data: string }[] }>(
    "mls_queryGroupMessages",
    params,
  );
  assert.equal(page.messages.length, 100);
  assert.equal(page.messages[99]?.data.length, 2 + 2 * messageBytes);
}

export async function countRows(sql: Sql, table: string): Promise<number> {
  const [row] = await sql`select count(*)::integer as rows from ${sql(table)}`;
  return row?.rows;
}

/** Stores rows in turn over the groups, as traffic would, without going through a gateway. */
export async function fill(sql: Sql, groups: Buffer[], count: number): Promise<void> {
  await sql`
    insert into mls.group_messages (created_ns, should_push, is_commit, group_id, sender_hmac, data)
    select n, true, false, substring(${Buffer.concat(groups)}::bytea, n % ${groups.length} * 16 + 1, 16),
      sha256(int4send(n)), decode(repeat(md5(n::text), ${messageBytes / 16}), 'hex')
    from generate_series(0, ${count - 1}::integer) as n`;
  await sql`vacuum analyze mls.group_messages`;
  await sql`checkpoint`;
}
