import { databaseKinds } from "@postern/testing/database";
import { groupMessage, keyPackage, randomGroupId, randomId } from "@postern/testing/mls";
import { sql } from "drizzle-orm";
import { describe, expect, test } from "vitest";
import { prune } from "../src/index.ts";
import { groupMessages, installations } from "../src/tables.ts";
import { logEntry, mlsForTest, send, storedIds, tablesForTest, take, welcome } from "./harness.ts";

const dayMs = 86_400_000;
const start = Date.now();
const onDay = (day: number) => () => start + day * dayMs;
const nothing = { groupMessages: 0, welcomes: 0, installations: 0, keyPackages: 0 };

describe.each(databaseKinds)("on %s", (kind) => {
  test("application messages go after 30 days and welcomes after 90; commits and logs stay", async () => {
    const database = await tablesForTest(kind);
    const mls = await mlsForTest({ database });
    const groupId = randomGroupId();
    const messages = ["application", "commit", "proposal", "application"].map((contentType) => ({
      data: groupMessage(groupId, { contentType }),
    }));
    await mls.sendGroupMessages({ messages });
    const unreadable = { groupId, data: randomId(3), senderHmac: randomId(1), shouldPush: false };
    await database.transaction((tx) =>
      tx.insert(groupMessages).values({ ...unreadable, createdNs: 1n }),
    );
    await mls.sendWelcomeMessages({
      messages: [welcome(), welcome({ kind: "pointer", wrapperAlgorithm: "xwing" })],
    });
    await mls.publishCommitLog({ entries: [logEntry(groupId)] });

    expect(await prune(database, { now: onDay(29) })).toEqual(nothing);
    expect(await prune(database, { now: onDay(31), retention: { messageDays: 32 } })).toEqual(
      nothing,
    );
    expect(await prune(database, { now: onDay(91), dryRun: true })).toEqual({
      ...nothing,
      groupMessages: 2,
      welcomes: 2,
    });
    expect(await prune(database, { now: onDay(31) })).toEqual({ ...nothing, groupMessages: 2 });
    expect(await prune(database, { now: onDay(89) })).toEqual(nothing);
    expect(await prune(database, { now: onDay(91) })).toEqual({ ...nothing, welcomes: 2 });
    expect(await prune(database, { now: onDay(36_500) })).toEqual(nothing);

    expect(await storedIds(mls, groupId)).toEqual([2n, 3n, 5n]);
    expect((await mls.queryCommitLog({ groupId })).entries).toHaveLength(1);
    const stream = await mls.subscribeGroupMessages({ filters: [{ groupId, cursor: 1 }] });
    expect(await take(stream, 1)).toMatchObject([{ id: 2n }]);
    expect(await mls.sendGroupMessages({ messages: [messages[0]] })).toMatchObject({
      messages: [{ id: 6n, duplicate: false }],
    });
  });

  test("a key package goes only once it is both old and expired", async () => {
    const database = await tablesForTest(kind);
    let day = 0;
    const now = () => onDay(day)();
    const mls = await mlsForTest({ database, now });
    async function upload(options = {}) {
      const made = keyPackage({ now: now(), ...options });
      await mls.uploadKeyPackage({ keyPackage: made.bytes });
      return made;
    }
    const secretKey = randomId(32);
    await upload({ secretKey });
    const abandoned = await upload();
    const lasting = await upload({ notAfter: Math.floor(onDay(365)() / 1000) });
    const copied = { installationKey: randomId(32), keyPackage: randomId(9), isAppended: true };
    const times = { createdNs: 1n, updatedNs: BigInt(start) * 1_000_000n };
    await database.transaction((tx) => tx.insert(installations).values({ ...copied, ...times }));
    day = 60;
    const rotated = await upload({ secretKey });

    day = 83;
    expect(await prune(database, { now, retention: { keyPackageDays: 0 } })).toEqual(nothing);
    day = 89;
    expect(await prune(database, { now })).toEqual(nothing);
    day = 91;
    const removed = { ...nothing, installations: 2, keyPackages: 2 };
    expect(await prune(database, { now, dryRun: true })).toEqual(removed);
    expect(await prune(database, { now })).toEqual(removed);

    const installationKeys = [rotated, lasting, abandoned, copied].map(
      (each) => each.installationKey,
    );
    expect(await mls.fetchKeyPackages({ installationKeys })).toEqual({
      keyPackages: [rotated.bytes, lasting.bytes, null, null],
    });
    expect(await mls.getKeyPackageHistory({ installationKey: rotated.installationKey })).toEqual({
      keyPackages: [rotated.bytes],
    });
  });
});

test("a large table is pruned in batches, which skip locked rows and stop on request", async () => {
  const database = await tablesForTest("postgres");
  await database.writeRows(`
    insert into mls.group_messages (created_ns, should_push, is_commit, group_id, sender_hmac, data)
    select 1, false, n % 10 = 0, 'g', '', convert_to(lpad(n::text, 1000), 'utf8')
    from generate_series(1, 6000) as n`);

  const stopping = new AbortController();
  const transaction = (work) => database.transaction(work).finally(() => stopping.abort());
  const first = (await prune({ ...database, transaction }, stopping)).groupMessages;
  expect(first).toBeGreaterThan(0);
  expect(first).toBeLessThan(2000);

  await database.transaction(async (tx) => {
    await tx.execute(sql`select from mls.group_messages where id = 5999 for update`);
    expect((await prune(database)).groupMessages).toBe(5400 - first - 1);
  });
  expect((await prune(database)).groupMessages).toBe(1);
});

test.each([-1, Number.NaN])("a retention of %d days is refused", async (welcomeDays) => {
  const database = await tablesForTest("postgres");
  await expect(prune(database, { retention: { welcomeDays } })).rejects.toThrow(
    `welcomeDays must be 0 or more, got ${welcomeDays}`,
  );
});

test("the schedule prunes at start, and then again and again", async () => {
  const database = await tablesForTest("postgres");
  const groupId = randomGroupId();
  const mls = await mlsForTest({ database });
  const expectPruned = () => expect.poll(() => storedIds(mls, groupId)).toEqual([]);
  await send(mls, groupId);
  await mlsForTest({ database, now: onDay(31), pruneIntervalMs: 30 * dayMs });
  await expectPruned();

  await mlsForTest({ database, now: onDay(31), pruneIntervalMs: 20 });
  for (const _ of [1, 2, 3]) {
    await send(mls, groupId);
    await expectPruned();
  }
});
