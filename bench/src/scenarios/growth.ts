import assert from "node:assert/strict";
import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Lab, residentKb, type Scenario } from "../lab.ts";
import {
  countRows,
  fill,
  itemOf,
  newGroups,
  newMessages,
  publish,
  readPage,
  subscribe,
} from "../load/messages.ts";
import { cycle, inTurn, medianMs, perSecond, timeMs } from "../measure.ts";

async function withStored(lab: Lab, count: number) {
  const { database, socket } = await lab.mls();
  const groups = newGroups(count / 1000);
  await fill(database.sql, groups, count);
  const anyGroup = () => cycle(groups, randomInt(groups.length));
  return {
    query: () => medianMs(300, () => readPage(socket, anyGroup(), randomInt(count * 0.8))),
    async publish() {
      const before = await countRows(database.sql, "mls.group_messages");
      const messages = newMessages(500, groups);
      const ms = await medianMs(messages.length, (index) =>
        publish(socket, cycle(messages, index)),
      );
      assert.equal(await countRows(database.sql, "mls.group_messages"), before + messages.length);
      return ms;
    },
  };
}

export const manyMessages: Scenario = async function* (lab) {
  const [large, small] = [await withStored(lab, 1_000_000), await withStored(lab, 100_000)];
  const flat = { unit: "ms", target: { atMost: 1.3 } };
  const label = "at 1,000,000 messages beside 100,000";
  yield { label: `Query ${label}`, ...(await inTurn(large.query, small.query)), ...flat };
  yield { label: `Publish ${label}`, ...(await inTurn(large.publish, small.publish)), ...flat };
};

export const manyConnections: Scenario = async function* (lab) {
  const count = 10_000;
  const { gateway, socket: sender } = await lab.mls();
  const groups = newGroups(count);
  let delivered = 0;
  const before = residentKb(gateway);
  await perSecond(count, 50, async (index) => {
    const socket = await lab.socket(gateway.wsUrl);
    socket.onNotification = () => delivered++;
    await subscribe(socket, [cycle(groups, index)]);
  });
  await sleep(2000);
  const each = (residentKb(gateway) - before) / count;

  const messages = newMessages(count, groups);
  await perSecond(count, 64, (index) => publish(sender, cycle(messages, index)));
  while (delivered < count) await sleep(10);
  const label = "Memory for each of 10,000 idle subscribers";
  yield { label, unit: "KB", ours: [each], target: { atMost: 40 } };
};

export const manyFilters: Scenario = async function* (lab) {
  const count = 10_000;
  const { url, sql } = await lab.database();
  await sql`create extension pg_stat_statements`;
  await sql`alter database ${sql(new URL(url).pathname.slice(1))} set pg_stat_statements.track = top`;
  const gateway = await lab.gateway("--services=mls", `--database-url=${url}`);
  const socket = await lab.socket(gateway.wsUrl);
  const groups = newGroups(count);
  await fill(sql, groups, count);
  await sql`select pg_stat_statements_reset()`;

  const ids = new Set<string>();
  const ms = await timeMs(async () => {
    socket.onNotification = (frame) => ids.add(itemOf(frame).id);
    await subscribe(socket, groups, "0");
    while (ids.size < count) await sleep(2);
  });
  const [queries] = await sql`
    select sum(calls)::integer as count from pg_stat_statements where query like '%group_messages%'`;
  const label = "Catch up on 10,000 filters of one message each";
  yield { label, unit: "queries", ours: [queries?.count] };
  yield { label: "The same, in time", unit: "ms", ours: [ms] };
};

export const stalledSubscriber: Scenario = async function* (lab) {
  // A stalled reader answers no pings, and would otherwise be dropped before the end.
  const { gateway, socket: sender } = await lab.mls("--ping-interval=1h");
  const groups = newGroups(1);
  const sent: string[] = [];
  async function publishMegabytes(megabytes: number): Promise<number> {
    for (let done = 0; done < megabytes; done += 25) {
      const messages = newMessages(400, groups, 65_536);
      await perSecond(400, 4, async (index) =>
        sent.push(await publish(sender, cycle(messages, index))),
      );
    }
    return residentKb(gateway) / 1024;
  }

  const reader = await lab.socket(gateway.wsUrl);
  const received: string[] = [];
  reader.onNotification = (frame) => received.push(itemOf(frame).id);
  await subscribe(reader, groups);
  reader.webSocket.pause();
  const early = await publishMegabytes(25);
  const late = await publishMegabytes(225);
  reader.webSocket.resume();
  while (received.length < sent.length) await sleep(10);
  assert.deepEqual(
    received,
    sent.toSorted((a, b) => Number(a) - Number(b)),
  );

  const label = "Memory with a subscriber stalled for 250 MB beside 25 MB";
  yield { label, unit: "MB", ours: [late], baseline: [early], target: { atMost: 1.3 } };
};
