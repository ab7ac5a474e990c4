import { databaseKinds } from "@postern/testing/database";
import { groupMessage, keyPackage, randomGroupId, randomId } from "@postern/testing/mls";
import { runSql } from "@postern/testing/postgres";
import { sql } from "drizzle-orm";
import { describe, expect, test } from "vitest";
import { appendInstallations, classifyMessages } from "../src/backfill.ts";
import { groupMessages, installations, keyPackages } from "../src/tables.ts";
import { gatewayForTest, mlsForTest, openMls, tablesForTest } from "./harness.ts";

function copyMessages(database, groupId, payloads) {
  const rows = payloads.map((data) => ({
    createdNs: 1n,
    groupId,
    data,
    senderHmac: new Uint8Array(),
    shouldPush: false,
  }));
  return database.transaction((tx) => tx.insert(groupMessages).values(rows));
}

function copyInstallations(database, packages) {
  const rows = packages.map(({ installationKey, bytes }) => ({
    installationKey,
    keyPackage: bytes,
    createdNs: 1n,
    updatedNs: 2n,
    isAppended: false,
  }));
  return database.transaction((tx) => tx.insert(installations).values(rows));
}

async function copyBoth(database, length) {
  const groupId = randomGroupId();
  await copyMessages(
    database,
    groupId,
    Array.from({ length }, () => groupMessage(groupId)),
  );
  await copyInstallations(
    database,
    Array.from({ length }, () => ({ installationKey: randomId(32), bytes: randomId(9) })),
  );
}

async function countLeft(database) {
  const [[left]] = await database.readRows(`
    select (select count(*) from mls.group_messages where is_commit is null and not is_unreadable)
      + (select count(*) from mls.installations where not is_appended)`);
  return Number(left);
}

async function batchesOf(pass) {
  const sizes = [];
  for await (const size of pass) sizes.push(size);
  return sizes;
}

/** Holds back a module's first transactions, which are its backfillers'. */
function withIdleBackfillers(database) {
  let held = 0;
  return {
    ...database,
    transaction: async (work) => (held++ < 2 ? [] : database.transaction(work)),
  };
}

describe.each(databaseKinds)("on %s", (kind) => {
  test("copied messages read correctly at once, and are classified past an unreadable one", async () => {
    const database = await tablesForTest(kind);
    const groupId = randomGroupId();
    const sound = ["commit", "application", "proposal"].map((contentType) =>
      groupMessage(groupId, { contentType }),
    );
    await copyMessages(database, groupId, [Uint8Array.of(9), new Uint8Array(), ...sound]);
    const mls = await mlsForTest({ database: withIdleBackfillers(database) });

    const { messages } = await mls.queryGroupMessages({ groupId });
    expect(messages.map(({ isCommit }) => isCommit)).toEqual([false, false, true, false, true]);
    expect(await batchesOf(classifyMessages(database))).toEqual([5]);
    expect(await batchesOf(classifyMessages(database))).toEqual([]);
    const stored = await database.readRows("select is_commit from mls.group_messages order by id");
    expect([...stored].flat()).toEqual([null, null, true, false, true]);
  });

  test("a copied package enters the history once, and before any newer upload", async () => {
    const database = await tablesForTest(kind);
    const secretKey = randomId(32);
    const [copied, newer, idle, known] = [{ secretKey }, { secretKey }, {}, {}].map(keyPackage);
    await copyInstallations(database, [copied, idle, known]);
    const { installationKey, bytes } = known;
    await database.transaction((tx) =>
      tx.insert(keyPackages).values({ installationKey, keyPackage: bytes, createdNs: 1n }),
    );
    const mls = await mlsForTest({ database: withIdleBackfillers(database) });
    const history = async ({ installationKey }) =>
      (await mls.getKeyPackageHistory({ installationKey })).keyPackages;

    await mls.uploadKeyPackage({ keyPackage: newer.bytes });
    expect(await batchesOf(appendInstallations(database))).toEqual([2]);
    expect(await history(copied)).toEqual([copied.bytes, newer.bytes]);
    expect(await history(idle)).toEqual([idle.bytes]);
    expect(await history(known)).toEqual([known.bytes]);
  });

  test("the backfillers stop with the module, and the next one finishes their work", async () => {
    const database = await tablesForTest(kind);
    await copyBoth(database, 250);
    await (await openMls({ database })).close();
    expect(await countLeft(database)).toBe(300);

    await mlsForTest({ database });
    await expect.poll(() => countLeft(database)).toBe(0);
  });
});

test("a batch of large messages is cut short, and the rest follow", async () => {
  const database = await tablesForTest("postgres");
  const groupId = randomGroupId();
  const large = () => groupMessage(groupId, { payload: randomId(4 * 2 ** 20) });
  await copyMessages(database, groupId, [large(), large(), groupMessage(groupId)]);
  expect(await batchesOf(classifyMessages(database))).toEqual([2, 1]);
});

test.each([
  ["group_messages", classifyMessages],
  ["installations", appendInstallations],
])("a locked row of %s is left for the next pass", async (table, backfiller) => {
  const database = await tablesForTest("postgres");
  await copyBoth(database, 150);
  await database.transaction(async (tx) => {
    await tx.execute(sql.raw(`select from mls.${table} limit 1 for update`));
    expect(await batchesOf(backfiller(database))).toEqual([100, 49]);
  });
  expect(await batchesOf(backfiller(database))).toEqual([1]);
});

test("three gateways share the work, and none does a row twice", async () => {
  const database = await tablesForTest("postgres");
  await copyBoth(database, 2000);
  const { url } = database.options;
  await runSql(
    url,
    `create table updates (backend integer);
    create function note() returns trigger language plpgsql as $$
      begin insert into updates values (pg_backend_pid()); return null; end $$;
    create trigger note after update on mls.group_messages for each row execute function note();
    create trigger note after update on mls.installations for each row execute function note()`,
  );

  // All six backfillers wait at the table lock, so that they begin together.
  await database.transaction(async (tx) => {
    await tx.execute(sql`set local idle_in_transaction_session_timeout = 0`);
    await tx.execute(sql`lock mls.group_messages, mls.installations`);
    for (const _ of [1, 2, 3]) await gatewayForTest({ url, writeTimeoutMs: 100_000 });
    const blocked = "datname = current_database() and wait_event = 'relation'";
    await expect
      .poll(() => runSql(url, `select from pg_stat_activity where ${blocked}`))
      .toHaveLength(6);
  });
  await expect.poll(() => countLeft(database)).toBe(0);

  const [work] = await runSql(
    url,
    `select count(*)::integer as updates, count(distinct backend)::integer as backends,
      (select count(*)::integer from mls.key_packages) as appended
    from updates`,
  );
  expect(work).toMatchObject({ updates: 4000, appended: 2000 });
  expect(work.backends).toBeGreaterThan(2);
});
