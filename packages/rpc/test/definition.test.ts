import {
  bytes,
  defineService,
  direction,
  list,
  method,
  optional,
  pageLimit,
  parseParams,
  struct,
  subscription,
  toOpenRpc,
  uint64,
} from "@postern/rpc";
import { expect, test } from "vitest";
import * as z from "zod";

const query = method({
  description: "Reads rows.",
  access: "read",
  params: {
    groupId: bytes({ length: 2 }).describe("Whose rows."),
    cursor: optional(uint64),
    limit: pageLimit,
    direction,
    filters: optional(list(struct({ data: bytes({ min: 1 }) }), { min: 1, max: 2 })),
  },
  aliases: { topic: "groupId" },
  result: z.object({ id: uint64 }),
  example: { params: { groupId: "0xabcd" }, result: { id: 1n } },
});
const subscribeRows = subscription({ ...query, description: "Streams rows." });

test.each([
  [{ groupId: "0xabcd", cursor: "5" }],
  [["ABCD", 5]],
  [["abcd", "5", null, null]],
  [{ group_id: "abcd", Cursor: 5n }],
  [{ topic: Uint8Array.of(0xab, 0xcd), cursor: 5 }],
])("params %o mean the same", (params) => {
  expect(parseParams(query, params)).toEqual({ groupId: Uint8Array.of(0xab, 0xcd), cursor: 5n });
});

const groupId = "abcd";

test.each([
  [undefined, "groupId is required"],
  [{ groupId: 5 }, "groupId must be a hex string, got a number"],
  [{ groupId: "abc" }, "groupId must be an even number of hex digits, with or without 0x"],
  [{ groupId: "ab" }, "groupId must be 2 bytes, got 1"],
  [{ groupId, cursr: 1 }, 'params has an unknown name "cursr"; did you mean "cursor"?'],
  [{ groupId, group_id: groupId }, "groupId is given twice, in two spellings"],
  [{ groupId, limit: 0 }, "limit must be at least 1"],
  [{ groupId, direction: "up" }, 'direction must be one of "asc", "desc"'],
  [{ groupId, filters: {} }, "filters must be an array, got an object"],
  [{ groupId, filters: [] }, "filters must have at least 1 item"],
  [{ groupId, filters: [1, 2, 3] }, "filters must have at most 2 items, got 3"],
  [{ groupId, filters: [{ data: "01" }, { data: "" }] }, "filters[1].data must not be empty"],
  [{ groupId, filters: [{ data: "01", dota: 1 }] }, 'filters[0] has an unknown field "dota"'],
  [
    Array(6).fill(null),
    "params has 6 items, but this method takes groupId, cursor, limit, direction, filters",
  ],
])("params %j are refused: %s", (params, message) => {
  expect(() => parseParams(query, params)).toThrow(
    expect.objectContaining({ code: -32602, reason: "invalid_params", message }),
  );
});

test("names that would not work on the wire are refused at definition", () => {
  const define = (namespace, methods) => () =>
    defineService({ namespace, description: "", methods });
  expect(define("my_service", {})).toThrow("letters and digits");
  expect(define("rpc", {})).toThrow("letters and digits");
  expect(define("rows", { watch: subscribeRows })).toThrow('starts with "subscribe"');
});

test("OpenRPC describes params in order, in their wire form, and both ends of a subscription", () => {
  const service = defineService({
    namespace: "rows",
    description: "",
    methods: { query, subscribeRows },
  });
  const [read, subscribe, unsubscribe] = toOpenRpc([service], { title: "", version: "" }).methods;

  expect(read.params.slice(0, 2)).toMatchObject([
    { name: "groupId", description: "Whose rows.", required: true, schema: { type: "string" } },
    { name: "cursor", required: false },
  ]);
  expect(read.examples[0].result.value).toEqual({ id: "1" });
  expect(subscribe["x-subscription"].unsubscribe).toBe("rows_unsubscribeRows");
  expect(unsubscribe.name).toBe("rows_unsubscribeRows");
});
