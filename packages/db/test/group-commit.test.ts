import { setImmediate as nextTurn } from "node:timers/promises";
import { rpcErrors } from "@postern/rpc";
import fc from "fast-check";
import { expect, test } from "vitest";
import { GroupCommit } from "../src/index.ts";

/** Entries are their own sizes, and each commit waits to be finished. */
function manualCommits() {
  const batches = [];
  const writes = new GroupCommit<number, number>({
    sizeOf: (entry) => entry,
    commit: (entries) =>
      new Promise((resolve, fail) =>
        batches.push({ entries, fail, finish: () => resolve(entries) }),
      ),
  });
  return { writes, batches };
}

test("an idle writer commits within the turn, and later writes share the next commit", async () => {
  const { writes, batches } = manualCommits();
  const answers = [];
  const write = (entries) => writes.write(entries).then((receipts) => answers.push(receipts));
  write([1]);
  await nextTurn();
  write([2, 3]);
  write([4]);
  await nextTurn();
  expect(batches).toMatchObject([{ entries: [1] }]);
  expect(answers).toEqual([]);

  batches[0].finish();
  await nextTurn();
  expect(batches[1].entries).toEqual([2, 3, 4]);
  expect(answers).toEqual([[1]]);
  batches[1].finish();
  await writes.settled();
  expect(answers).toEqual([[1], [2, 3], [4]]);
});

test.each([
  ["1,000 rows", Array(600).fill(1)],
  ["4 MiB", [3 * 2 ** 20]],
])("a batch closes at %s, without splitting a call", async (_, call) => {
  const { writes, batches } = manualCommits();
  for (let count = 0; count < 3; count++) writes.write(call);
  await nextTurn();
  batches[0].finish();
  await nextTurn();
  expect(batches.map(({ entries }) => entries.length)).toEqual([call.length * 2, call.length]);
});

test("an outage fails its batch at once, and the next is tried afresh", async () => {
  const { writes, batches } = manualCommits();
  const outcomes = Promise.allSettled([writes.write([1]), writes.write([2])]);
  await nextTurn();
  const later = writes.write([3]);
  batches[0].fail(rpcErrors.unavailable("down"));

  expect(await outcomes).toMatchObject([{ status: "rejected" }, { status: "rejected" }]);
  await nextTurn();
  batches[1].finish();
  expect(await later).toEqual([3]);
});

test("whichever calls are at fault, exactly the others are stored, in order", async () => {
  const isSound = (entries) => !entries.includes(0);
  const anyCalls = fc.array(fc.array(fc.nat(9), { minLength: 1, maxLength: 3 }), { maxLength: 40 });
  const property = fc.asyncProperty(anyCalls, async (calls) => {
    const stored = [];
    const writes = new GroupCommit<number, number>({
      sizeOf: () => 1,
      async commit(entries) {
        if (!isSound(entries)) throw new Error("refused");
        stored.push(...entries);
        return entries;
      },
    });
    const answers = await Promise.all(calls.map((call) => writes.write(call).catch(() => null)));
    expect(answers).toEqual(calls.map((call) => (isSound(call) ? call : null)));
    expect(stored).toEqual(calls.filter(isSound).flat());
  });
  await fc.assert(property, { seed: 5, size: "max" });
});
