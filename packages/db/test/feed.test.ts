import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Feed } from "../src/log/feed.ts";
import { decodeWakeUp, encodeWakeUps } from "../src/log/wake-ups.ts";

const topics = ["a", "b", "c"];
const anyTopic = fc.constantFrom(...topics);
const anyIndex = fc.nat(7);
const step = (name, weight, fields = {}) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), ...fields }),
});

/** Two large rows fill a subscriber's queue. */
const anySteps = fc.array(
  fc.oneof(
    step("write", 6, { topic: anyTopic, size: fc.constantFrom(1, 2 ** 20) }),
    step("writeOwn", 6, { written: fc.array(anyTopic, { minLength: 1, maxLength: 3 }) }),
    step("handOver", 6),
    step("notify", 5, { index: anyIndex }),
    step("reconnect", 1),
    step("answer", 8, { index: anyIndex }),
    step("subscribe", 2, { wanted: fc.subarray(topics, { minLength: 1 }), back: fc.nat(8) }),
    step("read", 6, { index: anyIndex }),
    step("leave", 1, { index: anyIndex }),
    step("squeeze", 3, { index: anyIndex, room: fc.constantFrom(0, 600, 2 ** 20 + 600, Infinity) }),
  ),
  { maxLength: 120, size: "max" },
);

/** A log in memory, whose wake-ups and answers arrive only when the test says, in any order. */
function simulate(rowsPerRead: number) {
  const rows = [];
  const wakeUps = [];
  const ownBatches = [];
  const answers = [];
  const readers = [];
  const pick = (list, index) => list.splice(index % list.length, 1)[0];

  const feed = new Feed(async (hexes, cursors, { maxBytes = Infinity }) => {
    const runs = [];
    let room = rowsPerRead;
    for (const [at, hex] of hexes.entries()) {
      const found = rows
        .filter(({ id, topic }) => topic === hex && id > cursors[at])
        .slice(0, room);
      const tooLarge = found.findIndex(({ size }) => size > maxBytes);
      const nextBytes = tooLarge < 0 ? undefined : found.splice(tooLarge)[0].size;
      room = nextBytes ? 0 : room - found.length;
      const items = found.map((row) => ({ ...row, item: row }));
      runs.push({ items, complete: room > 0, nextBytes });
      if (room === 0) break;
    }
    await new Promise((resolve) => answers.push(resolve));
    return runs;
  });

  const steps = {
    write({ topic, size }) {
      rows.push({ id: BigInt(rows.length + 1), topic, size });
      wakeUps.push(topic);
    },
    writeOwn({ written }) {
      const batch = written.map((topic, at) => ({
        id: BigInt(rows.length + 1 + at),
        topic,
        size: 1,
      }));
      rows.push(...batch);
      ownBatches.push(batch);
    },
    handOver() {
      const batch = ownBatches.shift();
      const hexes = batch?.map(({ topic }) => topic);
      if (batch) feed.handOver(batch[0].id, hexes, (at) => ({ ...batch[at], item: batch[at] }));
    },
    notify: ({ index }) => wakeUps.length > 0 && feed.wake([pick(wakeUps, index)]),
    reconnect() {
      wakeUps.length = 0;
      feed.wake();
    },
    answer: ({ index }) => pick(answers, index)?.(),
    subscribe({ wanted, back }) {
      const cursor = BigInt(Math.max(0, rows.length + 2 - back));
      const leaving = new AbortController();
      const meter = {
        held: 0,
        room: Infinity,
        reserve: (bytes) =>
          new Promise((resolve) => answers.push(resolve)).then(() => (meter.held += bytes)),
        tryReserve(bytes) {
          if (meter.held + bytes > meter.room) return false;
          meter.held += bytes;
          return true;
        },
        release: (bytes) => (meter.held -= bytes),
      };
      const cursors = new Map(wanted.map((hex) => [hex, { cursor }]));
      const items = feed.follow(cursors, leaving.signal, meter);
      readers.push({ meter, wanted, cursor, leaving, items, got: [], isWaiting: false });
      steps.read({ index: readers.length - 1 });
    },
    async read({ index }) {
      const reader = readers[index % readers.length];
      if (!reader || reader.isWaiting) return;
      reader.isWaiting = true;
      const { done, value } = await reader.items.next();
      if (done) return;
      reader.got.push(value);
      reader.isWaiting = false;
    },
    squeeze({ index, room }) {
      if (readers.length > 0) readers[index % readers.length].meter.room = room;
    },
    leave: ({ index }) => pick(readers, index)?.leaving.abort(),
  };

  async function runDry() {
    while (ownBatches.length > 0) steps.handOver();
    for (const _ of [1, 2]) await nextTurn();
    while (wakeUps.length + answers.length > 0 || readers.some(({ isWaiting }) => !isWaiting)) {
      steps.notify({ index: 0 });
      steps.answer({ index: 0 });
      for (const index of readers.keys()) steps.read({ index });
      await nextTurn();
    }
  }
  return { rows, readers, steps, runDry };
}

test("however writes, wake-ups, hand-overs, answers, room and readers interleave, a stream equals its query", async () => {
  const property = fc.asyncProperty(
    anySteps,
    fc.integer({ min: 1, max: 6 }),
    async (plan, size) => {
      const { rows, readers, steps, runDry } = simulate(size);
      for (const each of plan) {
        steps[each.name](each);
        await nextTurn();
      }
      await runDry();

      for (const { wanted, cursor, got, meter } of readers) {
        expect(meter.held).toBe(0);
        for (const topic of topics) {
          const inTopic = (row) => row.topic === topic;
          const expected = wanted.includes(topic) ? rows.filter(({ id }) => id > cursor) : [];
          expect(got.filter(inTopic)).toEqual(expected.filter(inTopic));
        }
      }
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 600 });
});

test("a read that keeps failing ends its streams with the fault", async () => {
  const fault = new Error("permission denied");
  let isBroken = false;
  const feed = new Feed(async () => {
    if (isBroken) throw fault;
    return [{ items: [], complete: true }];
  });
  const next = feed.follow(new Map([["a", { cursor: 0n }]]), new AbortController().signal).next();
  await nextTurn();
  isBroken = true;
  feed.wake(["a"]);
  await expect(next).rejects.toBe(fault);
});

test("wake-ups name every topic, in payloads that Postgres takes", () => {
  const anyLengths = fc.array(fc.integer({ min: 1, max: 256 }), {
    minLength: 1,
    maxLength: 200,
    size: "max",
  });
  const property = fc.property(anyLengths, (lengths) => {
    const hexes = lengths.map((length) => "ab".repeat(length));
    const payloads = encodeWakeUps(hexes);
    expect(payloads.flatMap(decodeWakeUp)).toEqual(hexes);
    for (const payload of payloads) expect(payload.length).toBeLessThan(8000);
  });
  fc.assert(property, { seed: 4 });
});
