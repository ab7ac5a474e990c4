import { expect, test, vi } from "vitest";
import { awaitTurn, longestTurnMs } from "../src/turns.ts";

test("steps run in order, and share a turn of the event loop only until its time is spent", async () => {
  let [nowMs, turn, isOver] = [0, 0, false];
  using _clock = vi.spyOn(performance, "now").mockImplementation(() => nowMs);
  const count = () => isOver || setImmediate(() => ++turn && count());
  count();

  const turns = [];
  const costs = [0.4, 0.4, 0.4, 5, 5, 0, 0];
  await Promise.all(
    costs.map(async (cost, at) => {
      await awaitTurn();
      nowMs += cost * longestTurnMs;
      turns.push([at, turn]);
    }),
  );
  isOver = true;
  expect(turns).toEqual([1, 1, 1, 2, 3, 4, 4].map((each, at) => [at, each]));
});
