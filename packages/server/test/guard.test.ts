import fc from "fast-check";
import { expect, test } from "vitest";
import { readEnvelope } from "../src/json-rpc/guard.ts";
import { outline } from "../src/json-rpc/outline.ts";

const settings = { seed: 20_261_219, numRuns: 2000 };
const limits = { requestBytes: 4096, nestingDepth: 8, batchCalls: 4 };
const reasons =
  /^(parse_error|invalid_request|nesting_too_deep|batch_too_large|request_too_large)$/;

const nearlyACall = fc.record(
  {
    jsonrpc: fc.oneof(fc.constant("2.0"), fc.constant("2.0"), fc.jsonValue()),
    id: fc.jsonValue(),
    method: fc.oneof(fc.string(), fc.jsonValue()),
    params: fc.jsonValue(),
  },
  { requiredKeys: [] },
);
const encoded = fc
  .oneof(fc.jsonValue(), nearlyACall, fc.array(nearlyACall))
  .map((value) => Buffer.from(JSON.stringify(value)));
const damaged = fc
  .tuple(encoded, fc.nat(), fc.integer({ min: 0, max: 255 }))
  .map(([body, at, byte]) =>
    Buffer.from(body).fill(byte, at % body.length, (at % body.length) + 1),
  );

test("any bytes give well-formed calls or named errors", () => {
  let accepted = 0;
  fc.assert(
    fc.property(fc.oneof(fc.uint8Array(), encoded, damaged), (body) => {
      const { calls } = readEnvelope(body, limits);
      expect(calls.length).toBeGreaterThan(0);
      for (const call of calls) {
        if (call.fault) expect(call.fault.reason).toMatch(reasons);
        else {
          accepted++;
          expect(typeof call.request.method).toBe("string");
          expect(["object", "undefined"]).toContain(typeof call.request.params);
        }
        if (call.idJson !== undefined) expect(JSON.parse(call.idJson)).not.toBeInstanceOf(Object);
      }
    }),
    settings,
  );
  expect(accepted).toBeGreaterThan(20);
});

test("the outline agrees with a real parse, whatever the strings hold", () => {
  const depthOf = (value) =>
    value instanceof Object ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;
  const awkward = fc.string({ unit: fc.constantFrom(...'"\\[]{},id') });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 5 },
      awkward,
      fc.array(tie("value"), { maxLength: 5 }),
      fc.dictionary(awkward, tie("value"), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(value, (json) => {
      const isWithin = depthOf(json) <= 3 && !(Array.isArray(json) && json.length > 4);
      const { exceeds } = outline(JSON.stringify(json), { nestingDepth: 3, batchCalls: 4 });
      expect(exceeds === undefined).toBe(isWithin);
    }),
    settings,
  );
});
