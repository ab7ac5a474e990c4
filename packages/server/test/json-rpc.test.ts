import { describe, expect, test } from "vitest";
import { call, startLab, transports } from "./support.ts";

const result = (id, value) => ({ jsonrpc: "2.0", id, result: value });
const error = (id, code) => ({ jsonrpc: "2.0", id, error: expect.objectContaining({ code }) });
const notification = (method, params = undefined) => ({ jsonrpc: "2.0", method, params });

const specificationExamples = {
  "positional params": [call("subtract", [42, 23]), result(1, 19)],
  "positional params, swapped": [call("subtract", [23, 42], 2), result(2, -19)],
  "named params": [call("subtract", { subtrahend: 23, minuend: 42 }, 3), result(3, 19)],
  "named params, swapped": [call("subtract", { minuend: 42, subtrahend: 23 }, 4), result(4, 19)],
  "a notification": [notification("update", [1, 2, 3, 4, 5]), undefined],
  "a notification to no method": [notification("foobar"), undefined],
  "a missing method": [call("foobar", undefined, "1"), error("1", -32601)],
  "invalid JSON": [
    '{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]',
    error(null, -32700),
  ],
  "an invalid request": [{ jsonrpc: "2.0", method: 1, params: "bar" }, error(null, -32600)],
  "a batch of invalid JSON": [
    `[${JSON.stringify(call("sum", [1, 2, 4], "1"))},{"jsonrpc": "2.0", "method"]`,
    error(null, -32700),
  ],
  "an empty batch": [[], error(null, -32600)],
  "a batch of one invalid call": [[1], [error(null, -32600)]],
  "a batch of invalid calls": [[1, 2, 3], Array(3).fill(error(null, -32600))],
  "a mixed batch": [
    [
      call("sum", [1, 2, 4], "1"),
      notification("notify_hello", [7]),
      call("subtract", [42, 23], "2"),
      { foo: "boo" },
      call("foo.get", { name: "myself" }, "5"),
      call("get_data", undefined, "9"),
    ],
    [
      result("1", 7),
      result("2", 19),
      error(null, -32600),
      error("5", -32601),
      result("9", ["hello", 5]),
    ],
  ],
  "a batch of notifications": [
    [notification("notify_sum", [1, 2, 4]), notification("notify_hello", [7])],
    undefined,
  ],
};

const edgeCases = {
  "a one-call batch with an array": [[call("sum", [1])], [result(1, 1)]],
  "[null]": ["[null]", [error(null, -32600)]],
  null: ["null", error(null, -32600)],
  "0": ["0", error(null, -32600)],
  "an empty body": ["", error(null, -32700)],
  "a method that is a number": [{ method: 1 }, error(null, -32600)],
  "an object as id": [call("sum", [], {}), error(null, -32600)],
  "an infinite id": ['{"jsonrpc":"2.0","id":1e999,"method":"sum"}', error(null, -32600)],
  "a null id, which is no notification": [call("sum", [2], null), result(null, 2)],
  "id 0": [call("sum", [2], 0), result(0, 2)],
  "an empty id": [call("sum", [2], ""), result("", 2)],
  "another version": [{ ...call("sum"), jsonrpc: "1.0" }, error(1, -32600)],
  "params that are a string": [call("sum", "1"), error(1, -32600)],
  "null params": [call("sum", null), result(1, 0)],
  "a name that every object has": [call("constructor"), error(1, -32601)],
  "a param named __proto__": [
    '{"jsonrpc":"2.0","id":1,"method":"sum","params":{"__proto__":{"a":1}}}',
    error(1, -32602),
  ],
  "a handler that returns nothing": [call("update"), result(1, null)],
  "bytes that are not text": [Uint8Array.of(0x7b, 0xff, 0x7d), error(null, -32700)],
  "a byte-order mark": [`\ufeff${JSON.stringify(call("sum", [3]))}`, result(1, 3)],
  "UTF-16": [
    Buffer.from(`\ufeff${JSON.stringify(call("lab_echo", ["é"]))}`, "utf16le"),
    result(1, "é"),
  ],
};

describe.each(Object.entries(transports))("over %s", (_, connect) => {
  async function start(options = {}) {
    const lab = await startLab(options);
    const askText = await connect(lab);
    const ask = async (request) => {
      const text = await askText(request);
      return text && JSON.parse(text);
    };
    return { ...lab, ask, askText };
  }

  test.each(Object.entries({ ...specificationExamples, ...edgeCases }))(
    "answers %s as the specification says, and stays usable",
    async (_, [request, expected]) => {
      const { ask } = await start();
      expect(await ask(request)).toEqual(expected);
      expect(await ask(call("sum", [1, 1]))).toEqual(result(1, 2));
    },
  );

  test("runs notifications, and a batch's calls in order", async () => {
    const { ask, seen } = await start();
    await ask([notification("update", [1]), call("update", [2]), notification("update", [3])]);
    expect(seen.updates).toEqual([[1], [2], [3]]);
  });

  test("echoes a 64-bit id digit for digit", async () => {
    const { askText } = await start();
    const long = '{"jsonrpc":"2.0","method":"sum","id" : 18446744073709551615}';
    expect(await askText(long)).toContain('"id":18446744073709551615,');
    expect(await askText(`[${JSON.stringify(call("sum"))},${long}]`)).toMatch(
      /"id":1,.*"id":18446744073709551615,/,
    );
  });

  test("passes a service's own error on, and hides any other", async () => {
    const { ask, askText } = await start();
    expect((await ask(call("lab_jam"))).error).toEqual({
      code: 7,
      message: "The lab is jammed",
      data: { reason: "jammed", drawer: 3 },
    });
    const hidden = await askText(call("lab_crash"));
    expect(JSON.parse(hidden).error).toMatchObject({ code: -32603 });
    expect(hidden).not.toMatch(/query|secret/);
  });

  test("suggests a near method, and says what is mounted", async () => {
    const { ask } = await start();
    expect((await ask(call("lab_ecko"))).error.message).toContain('did you mean "lab_echo"?');
    expect((await ask(call("mls_sendGroupMessages"))).error).toEqual({
      code: -32601,
      message: 'Method not found: "mls" is not mounted; this server mounts lab',
      data: { reason: "namespace_not_mounted", mounted: ["lab"] },
    });
  });

  test("refuses what is past a limit by name, runs none of it, and takes what is at it", async () => {
    const limits = { requestBytes: 1000, batchCalls: 3, nestingDepth: 5 };
    const { ask, seen } = await start({ limits });
    const store = JSON.stringify(call("lab_store", ["0x01"]));
    const refusalOf = async (request) => (await ask(request)).error?.data;

    expect(await refusalOf(store.padEnd(1001))).toEqual({
      reason: "request_too_large",
      limit: 1000,
    });
    expect(await refusalOf(`[${Array(4).fill(store)}]`)).toEqual({
      reason: "batch_too_large",
      limit: 3,
    });
    expect(await refusalOf(call("lab_echo", [[[[[1]]]]]))).toEqual({
      reason: "nesting_too_deep",
      limit: 5,
    });
    expect(seen.stored).toEqual([]);

    expect(await refusalOf(store.padEnd(1000))).toBeUndefined();
    expect(await ask(`[${Array(3).fill(store)}]`)).toHaveLength(3);
    expect(await refusalOf(call("lab_echo", [[[[1]]]]))).toBeUndefined();
  });

  test("stops running a batch once its answers pass the size limit", async () => {
    const { ask, seen } = await start({ limits: { responseBytes: 1000 } });
    const [first, second] = await ask([call("lab_fill", [2000]), call("lab_store", ["01"], 2)]);
    expect(first.result).toHaveLength(2000);
    expect(second.error.data.reason).toBe("response_too_large");
    expect(seen.stored).toEqual([]);
  });
});
