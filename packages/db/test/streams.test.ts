import { databaseKinds, openTestDatabase } from "@postern/testing/database";
import { runSql } from "@postern/testing/postgres";
import { startTcpRelay } from "@postern/testing/tcp-relay";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import {
  counting,
  databaseForTest,
  notesForTest,
  recordingLogger,
  storageForTest,
  unavailable,
} from "./harness.ts";
import { randomTopic } from "./notes.ts";

describe.each(databaseKinds)("on %s", (kind) => {
  let shared;
  beforeAll(async () => {
    shared = await openTestDatabase(kind);
  });
  afterAll(() => shared.close());

  async function setUp() {
    const { counts, database } = counting(shared);
    return { counts, notes: await notesForTest(database), topic: randomTopic() };
  }

  test("a stream catches up from its cursor while writes go on, and then stays live", async () => {
    const { notes, topic } = await setUp();
    const [cursor] = await notes.add(Array(2500).fill(topic));
    const streamed = notes.stream([topic], cursor).take(2499 + 20);
    for (let round = 0; round < 20; round++) await notes.add([topic, randomTopic()]);
    expect(await streamed).toEqual((await notes.ids(topic)).slice(1));
  });

  test("a cursor past the end holds for live rows too", async () => {
    const { notes, topic } = await setUp();
    const [id] = await notes.add([topic]);
    const streamed = notes.stream([topic], id + 2n).take(1);
    const ids = await notes.add([topic, topic, topic]);
    expect(await streamed).toEqual([ids[2]]);
  });

  test("a row is read once for all its live subscribers, who get the same object", async () => {
    const { notes, topic, counts } = await setUp();
    await notes.add([topic]);
    const streams = Array.from({ length: 50 }, () => notes.stream([topic]));
    await Promise.all(streams.map((stream) => stream.take(1)));
    counts.rows = 0;

    await notes.add([topic]);
    const items = await Promise.all(streams.map(async ({ items }) => (await items.next()).value));
    expect(new Set(items).size).toBe(1);
    expect(counts.rows).toBe(1);
  });

  test("10,000 topics catch up in a few queries, and one call can wake 1,000 of them", async () => {
    const { notes, counts } = await setUp();
    const topics = Array.from({ length: 10_000 }, randomTopic);
    const stored = await notes.add(topics.filter((_, at) => at % 5 === 4));
    const stream = notes.stream(topics);
    expect(await stream.take(2000)).toEqual(stored);
    expect(counts.queries).toBeLessThanOrEqual(10);

    const live = await notes.add(topics.slice(0, 1000));
    expect(new Set(await stream.take(1000))).toEqual(new Set(live));
    expect(counts.queries).toBeLessThanOrEqual(20);
  });

  test("a long topic does not hold up the short ones", async () => {
    const { notes, topic } = await setUp();
    const short = randomTopic();
    const ids = await notes.add([...Array(2500).fill(topic), short]);
    expect(await notes.stream([topic, short]).take(1001)).toContain(ids.at(-1));
  });

  test("a stalled reader is sent a bounded amount, slows nobody, and resumes with no gap", async () => {
    const { notes, topic } = await setUp();
    const [stalled, eager] = [notes.stream([topic]), notes.stream([topic])];
    await notes.add([topic]);
    await Promise.all([stalled.take(1), eager.take(1)]);

    const rowBytes = 64 * 1024;
    const sent = [];
    for (let round = 0; round < 24; round++) {
      await notes.add(Array(4).fill(topic), rowBytes);
      for (let row = 0; row < 4; row++) sent.push((await eager.items.next()).value);
    }

    // What was queued for it is shared with the other reader. The rest it has to read again.
    const resumed = [];
    for (const _ of sent) resumed.push((await stalled.items.next()).value);
    expect(resumed).toEqual(sent);
    const queued = resumed.filter((item) => sent.includes(item));
    expect(queued.length).toBeGreaterThan(0);
    expect(queued.length * rowBytes).toBeLessThanOrEqual(2.5 * 2 ** 20);
  });

  test("a backlog is read only as fast as it is consumed", async () => {
    const { notes, topic, counts } = await setUp();
    await notes.add(Array(32).fill(topic), 64 * 1024);
    await notes.stream([topic]).take(1);
    expect(counts).toEqual({ queries: 1, rows: 8 });
  });

  test("an abort ends a waiting stream, and closing the log tells the others to go elsewhere", async () => {
    const { notes, topic, counts } = await setUp();
    const [aborted, open] = [notes.stream([topic]), notes.stream([topic])];
    const outcomes = Promise.allSettled([aborted.items.next(), open.items.next()]);
    await expect.poll(() => counts.queries).toBe(2);

    aborted.abort();
    const underWay = notes.add([randomTopic()]);
    await notes.close();
    expect(await outcomes).toMatchObject([{ value: { done: true } }, { reason: unavailable }]);
    expect(await Promise.race([underWay, new Promise(setImmediate)])).toHaveLength(1);
  });

  test("a listener that has stopped hears nothing more, and the others still do", async () => {
    const heard = [];
    const listen = (name) =>
      shared.listen("news", { onNotify: () => heard.push(name), onResume() {} });
    const stopFirst = await listen("first");
    onTestFinished(await listen("second"));
    await stopFirst();
    await shared.writeRows("notify news");
    await expect.poll(() => heard).toEqual(["second"]);
  });
});

describe("with the LISTEN connection lost", () => {
  async function setUp(settings) {
    const storage = await storageForTest();
    const relay = await startTcpRelay(storage.url);
    onTestFinished(() => relay.close());
    const writer = await notesForTest(await databaseForTest(storage));
    const reader = await notesForTest(await databaseForTest({ url: relay.url, ...settings }));
    const stream = reader.stream(["aa"]);
    const expectDelivery = async (meanwhile = () => {}) => {
      const ids = await writer.add(["aa", "aa"]);
      meanwhile();
      expect(await stream.take(2)).toEqual(ids);
    };
    await expectDelivery();
    await expectDelivery();
    return { url: storage.url, relay, expectDelivery };
  }

  test("rows written while it was closed arrive with no further write", async () => {
    const { url, relay, expectDelivery } = await setUp({ heartbeatMs: 1e9 });
    relay.refusing = true;
    const ended = await runSql(
      url,
      `select pg_terminate_backend(pid, 30000) from pg_stat_activity
      where datname = current_database() and application_name = 'postern listen'`,
    );
    expect(ended).toHaveLength(2);

    await expectDelivery(() => {
      relay.refusing = false;
    });
    await expectDelivery();
  });

  test("one that goes silent without closing is replaced", async () => {
    const { lines, logger } = recordingLogger();
    const { relay, expectDelivery } = await setUp({
      heartbeatMs: 500,
      readTimeoutMs: 1000,
      logger,
    });
    relay.blackhole();
    await expectDelivery();
    await expectDelivery();
    expect(lines[0].msg).toMatch("missed a heartbeat");
  });
});
