import { groupMessage, randomId } from "@postern/testing/mls";
import { runSql } from "@postern/testing/postgres";
import { sql } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { gatewayForTest, idsOf, logEntry, send, tablesForTest, welcome } from "./harness.ts";

const logs = {
  group_messages: {
    write: async (mls, groupId) => send(mls, groupId),
    read: async (mls, groupId, cursor) =>
      (await mls.queryGroupMessages({ groupId, cursor })).messages,
  },
  welcomes: {
    write: async (mls, installationKey) =>
      idsOf((await mls.sendWelcomeMessages({ messages: [welcome({ installationKey })] })).messages),
    read: async (mls, installationKey, cursor) =>
      (await mls.queryWelcomeMessages({ installationKey, cursor })).messages,
  },
  commit_log: {
    write: async (mls, groupId) =>
      idsOf((await mls.publishCommitLog({ entries: [logEntry(groupId)] })).entries),
    read: async (mls, groupId, cursor) => (await mls.queryCommitLog({ groupId, cursor })).entries,
  },
};

/** Two gateways, and a gate at which the table's first write stops, with its id drawn. */
async function setUp(table) {
  const database = await tablesForTest("postgres");
  const { url } = database.options;
  await runSql(
    url,
    `create function wait_at_gate() returns trigger language plpgsql as $$
      begin perform pg_advisory_xact_lock(7); return null; end $$;
    create trigger gate after insert on mls.${table}
      for each row when (new.id = 1) execute function wait_at_gate()`,
  );
  const gateways = [];
  for (const _ of [1, 2])
    gateways.push((await gatewayForTest({ url, writeTimeoutMs: 100_000 })).mls);

  const openGate = await new Promise<() => void>((closed) => {
    database.transaction(async (tx) => {
      await tx.execute(sql`select pg_advisory_xact_lock(7)`);
      await new Promise<void>((open) => closed(open));
    });
  });
  onTestFinished(() => openGate());
  const countBlocked = async () => {
    const blocked = "datname = current_database() and wait_event = 'advisory'";
    return (await database.readRows(`select 1 from pg_stat_activity where ${blocked}`)).length;
  };
  return { url, gateways, openGate, countBlocked };
}

/** Holds one write before its commit, starts another, and reads by cursor before and after. */
async function readAroundLateCommit(table, beforehand = "") {
  const { url, gateways, openGate, countBlocked } = await setUp(table);
  const { write, read } = logs[table];
  await runSql(url, beforehand);
  const topic = randomId(32);

  const first = write(gateways[0], topic);
  await expect.poll(countBlocked).toBe(1);
  let hasOvertaken = false;
  const second = write(gateways[1], topic).then(() => {
    hasOvertaken = true;
  });
  await expect.poll(async () => hasOvertaken || (await countBlocked()) === 2).toBe(true);

  const seen = idsOf(await read(gateways[1], topic));
  openGate();
  await Promise.all([first, second]);
  return [...seen, ...idsOf(await read(gateways[1], topic, seen.at(-1)))];
}

test.each(Object.keys(logs))("a reader of %s misses no row that commits late", async (table) => {
  expect(await readAroundLateCommit(table)).toEqual([1n, 2n]);
});

test("without the topic lock, that reader does miss one", async () => {
  const removeLock = `create or replace function postern.lock_topics(log text, topics bytea[])
    returns void language plpgsql as $$ begin end $$`;
  expect(await readAroundLateCommit("group_messages", removeLock)).toEqual([2n]);
});

test("a write is not answered before its commit, and holds up no other topic", async () => {
  const { gateways, openGate, countBlocked } = await setUp("group_messages");
  let isAnswered = false;
  const held = send(gateways[0], Uint8Array.of(1)).then(() => {
    isAnswered = true;
  });
  await expect.poll(countBlocked).toBe(1);

  expect(await send(gateways[1], Uint8Array.of(2))).toEqual([2n]);
  expect(isAnswered).toBe(false);
  openGate();
  await held;
});

test("a repeat that races its original through another gateway gets the original's answer", async () => {
  const { gateways, openGate, countBlocked } = await setUp("group_messages");
  const messages = [{ data: groupMessage(randomId(16)) }];
  const original = gateways[0].sendGroupMessages({ messages });
  await expect.poll(countBlocked).toBe(1);
  const repeat = gateways[1].sendGroupMessages({ messages });
  await expect.poll(countBlocked).toBe(2);
  openGate();

  const [receipt] = (await original).messages;
  expect(receipt.duplicate).toBe(false);
  expect((await repeat).messages).toEqual([{ ...receipt, duplicate: true }]);
});
