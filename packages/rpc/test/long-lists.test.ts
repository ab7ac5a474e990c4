import { expect, test } from "vitest";
import * as z from "zod";
import { list, method, parseParams, parseParamsInSlices } from "../src/index.ts";

let reads = 0;
const item = z.number().transform((value) => ++reads && value + 1);
const endpoint = method({
  description: "Takes a long list.",
  access: "read",
  params: { values: list(item, { max: 20_000 }).describe("Numbers.") },
  result: z.null(),
  example: { params: { values: [] }, result: null },
});
const numbers = (length) => Array.from({ length }, (_, at) => at);

test("a long list is read once, a slice at a time", async () => {
  const [values, readAtPause] = [numbers(12_000), []];
  const expected = parseParams(endpoint, { values });
  reads = 0;
  const pause = async () => void readAtPause.push(reads);
  expect(await parseParamsInSlices(endpoint, [values], pause)).toEqual(expected);
  expect([...readAtPause, reads]).toEqual([5000, 10_000, 12_000]);

  values[0] = 7;
  expect(parseParams(endpoint, { values }).values[0]).toBe(8);
});

test.each([
  [[...numbers(11_000), "x"], "values[11000]", 11_000],
  [numbers(20_001), "at most 20000 items", 0],
])("a bad one gets the usual error, for no more work (%#)", async (values, fault, expected) => {
  reads = 0;
  await expect(parseParamsInSlices(endpoint, { values }, async () => {})).rejects.toThrow(fault);
  expect(reads).toBe(expected);
});
