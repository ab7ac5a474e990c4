import { createClient, paginate, RpcError, TransportError } from "@postern/client";
import { describe, expect, test } from "vitest";
import { notesService, range, startNotes } from "./support.ts";

describe.each(["http", "ws"])("over %s", (scheme) => {
  async function start(serverOptions = {}, clientOptions = {}) {
    const server = await startNotes(serverOptions);
    return { ...server, client: server.connect(scheme, clientOptions) };
  }

  test("typed calls take bytes or hex and give decoded values; raw calls give JSON", async () => {
    const { client } = await start();
    const data = Uint8Array.of(0xab);
    expect(await client.notes.add({ data })).toStrictEqual({ id: 1n, data });
    expect(await client.notes.add({ data: "AB" })).toStrictEqual({ id: 2n, data });
    expect(await client.request("notes_add", [data])).toEqual({ id: "3", data: "0xab" });
  });

  test("a refusal is an RpcError, and a malformed answer a TransportError", async () => {
    const { client } = await start();
    const refusal = await client.notes.add({ data: "xyz" }).catch((error) => error);
    expect(refusal).toBeInstanceOf(RpcError);
    expect(refusal).toMatchObject({ code: -32602, reason: "invalid_params", retryable: false });

    const malformed = await client.notes.lie().catch((error) => error);
    expect(malformed).toBeInstanceOf(TransportError);
    expect(malformed.message).toMatch(/^In the answer to notes_lie, result.id must be/);
  });

  test("a batch is one request, and each call settles on its own", async () => {
    const { client, dispatcher } = await start();
    const results = await client.batch(() => [
      client.notes.add({ data: "01" }),
      client.notes.add({ data: "z" }).catch((error) => error.reason),
      client.notes.count(),
    ]);
    expect(results).toEqual([{ id: 1n, data: Uint8Array.of(1) }, "invalid_params", 1n]);
    expect(await dispatcher().metrics.registry.metrics()).toContain("batch_calls_sum 3");
  });

  test("a request past a limit fails by name, and fails nothing else", async () => {
    const { client } = await start({ limits: { requestBytes: 1000, batchCalls: 2 } });
    const outcomes = await Promise.allSettled([
      client.notes.add({ data: new Uint8Array(600) }),
      client.batch(() => range(1, 3).map(() => client.notes.count())),
      client.notes.count(),
    ]);
    expect(outcomes.map(({ reason, value }) => reason?.reason ?? value)).toEqual([
      "request_too_large",
      "batch_too_large",
      0n,
    ]);
  });

  test("paginate reads every row once", async () => {
    const { client, add } = await start();
    for (const _ of range(1, 11)) add();
    const ids = [];
    for await (const { id } of paginate(client.notes.query, { limit: 3, cursor: 1 })) ids.push(id);
    expect(ids.map(Number)).toEqual(range(2, 11));
  });

  test("a call can time out or be aborted, and the client carries on", async () => {
    const { client, seen } = await start();
    await expect(client.notes.hang({}, { timeoutMs: 20 })).rejects.toMatchObject({
      reason: "timeout",
    });

    const controller = new AbortController();
    const hanging = client.notes.hang({}, { signal: controller.signal });
    await expect.poll(() => seen.hung.length).toBeGreaterThan(0);
    controller.abort(new Error("Changed my mind"));
    await expect(hanging).rejects.toThrow("Changed my mind");
    expect(await client.notes.count()).toBe(0n);
  });

  test.each([
    ["fail", "unavailable", 2, "worked", 3],
    ["fail", "unavailable", 3, "unavailable", 3],
    ["fail", "forbidden", 1, "forbidden", 1],
    ["failOnce", "unavailable", 1, "unavailable", 1],
    ["failOnce", "overloaded", 1, "worked", 2],
  ])("%s, refused as %s %i times, ends as %s", async (name, reason, times, outcome, attempts) => {
    const { client, seen } = await start();
    expect(await client.notes[name]({ reason, times }).catch((error) => error.reason)).toBe(
      outcome,
    );
    expect(seen.attempts).toBe(attempts);
  });

  test("a server that is down is named, and is used again once it is back", async () => {
    const { client, relay } = await start({}, { retries: 0 });
    relay.refusing = true;
    await expect(client.notes.count()).rejects.toMatchObject({
      reason: "connection_failed",
      retryable: true,
      message: expect.stringContaining(new URL(relay.url).host),
    });
    relay.refusing = false;
    expect(await client.notes.count()).toBe(0n);
  });

  test("closing fails waiting calls and later ones", async () => {
    const { client, seen } = await start();
    const hanging = client.notes.hang();
    await expect.poll(() => seen.hung).toHaveLength(1);
    client.close();
    await expect(hanging).rejects.toMatchObject({ reason: "closed" });
    await expect(client.notes.count()).rejects.toMatchObject({ reason: "closed" });
    await expect.poll(() => seen.hung[0].aborted).toBe(true);
  });

  test("the API key is sent", async () => {
    const secret = "a/secret+with=odd;characters";
    const { client, connect } = await start({ apiKeys: [{ name: "app", secret, scopes: ["*"] }] });
    await expect(client.notes.count()).rejects.toMatchObject({ reason: "unauthorized" });
    expect(await connect(scheme, { apiKey: secret }).notes.count()).toBe(0n);
  });
});

test("each namespace can have its own URL", async () => {
  const { relay } = await startNotes();
  const url = { notes: relay.url.replace("http://", "") };
  using client = createClient({ url, services: [notesService] });
  expect(await client.notes.count()).toBe(0n);
  await expect(client.rpc.ping()).rejects.toThrow("no URL for rpc: set url.rpc or url.default");
});

test("a URL that cannot be a gateway's is refused at once", () => {
  expect(() => createClient({ url: "ftp://127.0.0.1" })).toThrow("looks like http://");
  expect(() => createClient({})).toThrow("needs a url");
});
