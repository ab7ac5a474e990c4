import { once } from "node:events";
import { implement } from "@postern/rpc";
import { startServer } from "@postern/server";
import { pino } from "pino";
import { expect, test } from "vitest";
import { call, labService, openSocket, post, startLab } from "./support.ts";

const moduleWith = (namespace, key) =>
  implement(
    { ...labService, namespace, methods: { [key]: labService.methods[key] } },
    { [key]: () => null },
  );

test("merging refuses a clash of names or of namespaces", async () => {
  const merge = (...modules) => startServer({ modules, port: 0 });
  await expect(merge(moduleWith("one", "sum"), moduleWith("two", "sum"))).rejects.toThrow(
    "sum is defined twice, by the one and two modules",
  );
  await expect(merge(moduleWith("one", "echo"), moduleWith("one", "jam"))).rejects.toThrow(
    "Two modules use the namespace one",
  );
});

test("a taken port is named", async () => {
  const port = Number(new URL((await startLab()).url).port);
  await expect(startLab({ port })).rejects.toThrow(
    `Cannot listen on 127.0.0.1:${port}: the port is already in use`,
  );
});

test.each([
  "application/x-www-form-urlencoded",
  "text/plain",
  "APPLICATION/JSON; charset=utf-8",
  undefined,
])("a body is read as JSON under the content type %s", async (type) => {
  const body = Buffer.from(JSON.stringify(call("lab_echo", ["a+b&c=%20"])));
  const reply = await post((await startLab()).url, body, type ? { "content-type": type } : {});
  expect(reply.body.result).toBe("a+b&c=%20");
  expect(reply.headers.get("content-type")).toBe("application/json; charset=utf-8");
});

test("another path says where calls go", async () => {
  const { status, body } = await post(`${(await startLab()).url}/rpc`, call("sum"));
  expect(status).toBe(404);
  expect(body.error.message).toBe('Nothing answers POST "/rpc"; JSON-RPC calls are a POST to /');
});

test("rpc_methods and rpc.discover list the same names", async () => {
  const { body } = await post((await startLab()).url, [call("rpc_methods"), call("rpc.discover")]);
  const [{ methods: names }, { methods: described }] = body.map(({ result }) => result);
  expect(names).toEqual(described.map(({ name }) => name).sort());
  expect(names).toEqual(expect.arrayContaining(["lab_unsubscribeCount", "rpc.discover"]));
});

test("readiness follows the checks, and health does not", async () => {
  let isUp = true;
  const database = async () => isUp || Promise.reject(new Error("down"));
  const { url } = await startLab({ checks: { database } });
  expect((await fetch(`${url}/readyz`)).status).toBe(200);
  isUp = false;
  const unready = await fetch(`${url}/readyz`);
  expect(unready.status).toBe(503);
  expect(await unready.json()).toEqual({ ok: false, checks: [{ name: "database", ok: false }] });
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
});

test("rpc_status shows what a check reports, and nothing that it returns or throws", async () => {
  const checks = {
    chain: async (report) => {
      report({ block: 7 });
      return { url: "https://node.example/secret" };
    },
    database: () => Promise.reject(new Error("postgres://user:secret@db.example")),
  };
  const { body } = await post((await startLab({ checks })).url, call("rpc_status"));
  expect(body.result.checks).toEqual([
    { name: "chain", ok: true, latencyMs: expect.any(Number), facts: { block: 7 } },
    { name: "database", ok: false, latencyMs: expect.any(Number), facts: {} },
  ]);
});

test("metrics count calls and errors, and never take a label from a caller", async () => {
  const { url } = await startLab();
  await post(url, [call("sum"), call("sum"), call("lab_jam"), call("made_up_name")]);
  const text = await (await fetch(`${url}/metrics`)).text();
  expect(text).toContain('postern_calls_total{method="sum"} 2');
  expect(text).toContain('postern_call_duration_seconds_count{method="sum"} 2');
  expect(text).toContain('postern_call_errors_total{method="lab_jam",reason="jammed"} 1');
  expect(text).toContain("postern_request_batch_calls_sum 4");
  expect(text).not.toContain("made_up");
});

test("a failure is logged under the request's id, without the data attached to it", async () => {
  const lines = [];
  const { url } = await startLab({ logger: pino({}, { write: (line) => lines.push(line) }) });
  const { body, headers } = await post(url, call("lab_crash"), { "x-request-id": "trace-1" });
  expect([headers.get("x-request-id"), body.error.data.requestId]).toEqual(["trace-1", "trace-1"]);
  expect(JSON.parse(lines[0])).toMatchObject({
    requestId: "trace-1",
    err: { message: "Failed query" },
  });
  expect(lines.join()).not.toContain("secret");

  const odd = await post(url, call("sum"), { "x-request-id": 'a" b' });
  expect(odd.headers.get("x-request-id")).toMatch(/^[0-9a-f]+-\d+$/);
});

test("shutdown answers running calls, refuses new ones and tells subscribers", async () => {
  const { url, wsUrl, seen, close } = await startLab({ shutdownGraceMs: 60_000 });
  const socket = await openSocket(wsUrl);
  await socket.ask(call("lab_subscribeCount", [0]));
  const overHttp = post(url, call("lab_hold"));
  socket.send(call("lab_hold"));
  await expect.poll(() => seen.held).toHaveLength(2);

  const closed = Promise.all([once(socket.webSocket, "close"), close()]);
  const unavailable = { data: { reason: "unavailable", retryable: true } };
  expect((await socket.next()).params.error).toMatchObject(unavailable);
  expect((await socket.ask(call("sum"))).error).toMatchObject(unavailable);
  for (const { release } of seen.held) release("finished");

  expect((await overHttp).body.result).toBe("finished");
  expect((await socket.next()).result).toBe("finished");
  const [[closeCode]] = await closed;
  expect(closeCode).toBe(1001);
});
