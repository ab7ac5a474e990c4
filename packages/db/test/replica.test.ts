import { runSql, startPostgres } from "@postern/testing/postgres";
import { startTcpRelay } from "@postern/testing/tcp-relay";
import { sql } from "drizzle-orm";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../src/index.ts";
import { databaseForTest, notesForTest, recordingLogger, setupError } from "./harness.ts";
import { randomTopic } from "./notes.ts";

let primary;
let replica;
let url: string;
beforeAll(async () => {
  primary = await startPostgres();
  // An ordinary role, as in production: the checks must need no special right.
  await runSql(primary.url, "create role app login");
  await runSql(primary.url, "create database app owner app");
  url = Object.assign(new URL(primary.url), { username: "app", pathname: "app" }).href;
  replica = await primary.startReplica();
});
afterAll(() => Promise.all([primary.close(), replica.close()]));

const isOnReplica = async (database, options?) =>
  (await database.readRows("select pg_is_in_recovery()", [], options))[0][0];
const untilOnReplica = (database) => expect.poll(() => isOnReplica(database)).toBe(true);

/** A gateway that reads from the replica, and another that only writes. */
async function setUp(readerUrl = replica.urlFor(url)) {
  const { lines, logger } = recordingLogger();
  const database = await databaseForTest({ url, readerUrl, logger });
  const reader = await notesForTest(database);
  const writer = await notesForTest(await databaseForTest({ url }));
  await untilOnReplica(database);
  return { database, reader, writer, lines, topic: randomTopic() };
}

async function pauseReplay() {
  const resume = async () => void (await runSql(replica.url, "select pg_wal_replay_resume()"));
  onTestFinished(resume);
  await runSql(replica.url, "select pg_wal_replay_pause()");
  await expect
    .poll(() => runSql(replica.url, "select pg_get_wal_replay_pause_state() as state"))
    .toEqual([{ state: "paused" }]);
  return resume;
}

test("reads of both kinds go to the replica, unless they ask for the primary", async () => {
  const { database } = await setUp();
  const where = (db) => db.select({ standby: sql`pg_is_in_recovery()` }).from(sql`(select) as one`);
  await expect.poll(() => database.read(where)).toEqual([{ standby: true }]);
  expect(await isOnReplica(database, { primary: true })).toBe(false);
  await expect.poll(database.stats).toMatchObject({ replica: { inUse: true, lagBytes: 0 } });
});

test("under concurrent writes through another gateway, no read misses one", async () => {
  const { database, reader, writer } = await setUp();
  const writeThenRead = async () => {
    const topic = randomTopic();
    for (let round = 0; round < 40; round++) {
      const [id] = await writer.add([topic]);
      expect((await reader.ids(topic)).at(-1)).toBe(id);
    }
  };
  await Promise.all([writeThenRead(), writeThenRead(), writeThenRead()]);
  await untilOnReplica(database);
});

test("with replay paused, queries and streams still see every write, and go back afterwards", async () => {
  const { database, reader, writer, lines, topic } = await setUp();
  const streaming = await setUp();
  const resume = await pauseReplay();
  const ids = await writer.add([topic]);
  const stale = `select from test.notes where id = ${ids[0]}`;
  expect(await runSql(replica.urlFor(url), stale)).toEqual([]);

  expect(await reader.ids(topic)).toEqual(ids);
  expect(await streaming.reader.stream([topic]).take(1)).toEqual(ids);
  const { replica: stats } = await database.stats();
  expect(stats.inUse).toBe(false);
  expect(stats.lagBytes).toBeGreaterThan(0);
  expect(lines.at(-1)).toMatchObject({ reason: "it is behind the primary" });

  await resume();
  await untilOnReplica(database);
  expect(await reader.ids(topic)).toEqual(ids);
});

test("a write that was not synchronously committed is not hidden either", async () => {
  const lax = await databaseForTest({
    url: `${url}?synchronous_commit=off`,
    readerUrl: replica.urlFor(url),
  });
  const [notes, topic] = [await notesForTest(lax), randomTopic()];
  await untilOnReplica(lax);
  await pauseReplay();
  const ids = await notes.add([topic]);
  expect(await notes.ids(topic)).toEqual(ids);
});

test("reads outlast the replica's death, and a gateway starts without it", async () => {
  const { database, reader, writer, topic } = await setUp();
  const ids = await writer.add([topic]);
  await replica.kill();
  onTestFinished(() => replica.start());
  expect(await reader.ids(topic)).toEqual(ids);
  const late = await databaseForTest({ url, readerUrl: replica.urlFor(url) });
  expect(await isOnReplica(late)).toBe(false);

  await replica.start();
  await untilOnReplica(database);
  await untilOnReplica(late);
});

test("reads outlast a replica that goes silent", async () => {
  const relay = await startTcpRelay(replica.urlFor(url));
  const { reader, writer, lines, topic } = await setUp(relay.url);
  onTestFinished(() => relay.close());
  const ids = await writer.add([topic]);
  relay.blackhole();
  expect(await reader.ids(topic)).toEqual(ids);
  expect(lines.at(-1)).toMatchObject({ reason: "it did not answer in time" });
});

test.each([
  ["it is not a streaming replica", () => url],
  ["it is a copy of another database", () => replica.url],
])("a reader is never used if %s", async (reason, readerUrl) => {
  const { lines, logger } = recordingLogger();
  const database = await databaseForTest({ url, readerUrl: readerUrl(), logger });
  await expect.poll(() => database.stats().then(() => lines.at(-1))).toMatchObject({ reason });
  await database.readRows("select 1");
  expect((await database.stats()).replica).toMatchObject({ inUse: false, reads: 0, fallbacks: 1 });
});

test("a replica is refused as the primary", async () => {
  await expect(openDatabase({ url: replica.url })).rejects.toMatchObject(
    setupError("is a replica; --database-url needs the primary"),
  );
});
