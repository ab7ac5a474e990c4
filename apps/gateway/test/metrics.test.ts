import { rmSync } from "node:fs";
import { createClient } from "@postern/client";
import { startTestChain, testAccount } from "@postern/testing/chain";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import { outage, startNodeProxy } from "@postern/testing/node-proxy";
import { runSql, startPostgres } from "@postern/testing/postgres";
import { makeScratchFolder } from "@postern/testing/postgres-install";
import { spawnGateway } from "@postern/testing/spawn";
import { afterAll, beforeAll, describe, expect, test } from "vitest";

const dataDir = makeScratchFolder();
let primary;
let replica;
let chain;
let node;
let gateway;
let client;

beforeAll(async () => {
  [primary, chain] = await Promise.all([startPostgres(), startTestChain()]);
  replica = await primary.startReplica();
  node = await startNodeProxy(chain.url);
  gateway = await spawnGateway(
    [
      ...["--services", "mls,postalService,eth", "--log-level", "debug", "--data-dir", dataDir],
      ...["--database-url", primary.url, "--database-reader-url", replica.url],
      ...["--database-pool-size", "6", "--chain-url", node.url, "--relay-daily-budget", "1"],
      ...["--conversation-contract", chain.conversationContract],
    ],
    { env: { POSTERN_RELAY_KEY: chain.relayKey } },
  );
  client = createClient({ url: gateway.url, retries: 0 });
});

afterAll(async () => {
  client?.close();
  await gateway?.stop();
  node?.close();
  await Promise.all([primary?.close(), replica?.close(), chain?.close()]);
  rmSync(dataDir, { recursive: true, force: true });
});

/** Each series, labels and all, with its value. */
async function scrape() {
  const response = await fetch(`${gateway.url}/metrics`);
  expect(response.status).toBe(200);
  const samples = (await response.text()).matchAll(/^(\w.*) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, series, value]) => [series, Number(value)]));
}

const sample = (series) => async () => (await scrape())[series];

function send(count = 1) {
  const groupId = randomGroupId();
  const messages = Array.from({ length: count }, () => ({ data: groupMessage(groupId) }));
  return client.mls.sendGroupMessages({ messages });
}

describe("/metrics", () => {
  test("counts calls, errors, batches and the rows of each commit", async () => {
    await client.batch(() => [send(5), send(2), client.request("eth_chainId")]);
    await client.mls.sendGroupMessages({ messages: [{ data: "0x00" }] }).catch(() => {});
    const method = 'method="mls_sendGroupMessages"';
    expect(await scrape()).toMatchObject({
      [`postern_calls_total{${method}}`]: 3,
      [`postern_call_duration_seconds_count{${method}}`]: 3,
      [`postern_call_errors_total{${method},reason="invalid_group_message"}`]: 1,
      postern_request_batch_calls_count: 1,
      postern_request_batch_calls_sum: 3,
      'postern_commit_batch_rows_count{table="group_messages"}': 2,
      'postern_commit_batch_rows_sum{table="group_messages"}': 7,
      process_resident_memory_bytes: expect.any(Number),
    });
  });

  test("counts open subscriptions", async () => {
    const stream = client.mls.subscribeGroupMessages({ filters: [{ groupId: randomGroupId() }] });
    await stream.ready;
    expect(await scrape()).toMatchObject({ postern_subscriptions: 1 });
    stream.close();
    await expect.poll(sample("postern_subscriptions")).toBe(0);
  });

  test("shows the pools", async () => {
    const samples = await scrape();
    expect(samples).toMatchObject({
      'postern_database_pool{pool="read",state="size"}': 3,
      'postern_database_pool{pool="write",state="size"}': 3,
      'postern_database_pool{pool="write",state="waiting"}': 0,
      'postern_database_pool{pool="replica",state="size"}': 6,
      postern_database_retries_total: 0,
    });
    expect(samples['postern_database_pool{pool="read",state="open"}']).toBeGreaterThan(0);
  });

  test("shows the relay's balance and spending", async () => {
    await client.postalService.sendMessage({ message: "hello" });
    const balance = await chain.client.getBalance(testAccount("relay"));
    expect(await scrape()).toMatchObject({
      postern_relay_balance_wei: Number(balance),
      postern_relay_spent_today_wei: Number(1000n * 10n ** 18n - balance),
      postern_relay_pending_transactions: 0,
    });
  });

  test("takes no label from a caller, or from what a node says about its call", async () => {
    node.intercept = ({ params }) => ({
      error: { code: 3, message: "reverted", data: { reason: params[0].data } },
    });
    const callWith = (text) =>
      Promise.allSettled([
        client.request(`mls_${text}`),
        client.request(`${text}_call`),
        client.request("mls_queryGroupMessages", { [text]: 1 }),
        client.request("eth_call", [{ data: text }]),
        fetch(`${gateway.url}/${text}`),
      ]);
    await callWith("marker");
    node.intercept = undefined;
    const series = Object.keys(await scrape());
    expect(series.filter((name) => name.includes("marker"))).toEqual([]);
    expect(series).toContain('postern_call_errors_total{method="eth_call",reason="relayed"}');
    expect(series).toContain(
      'postern_call_errors_total{method="unknown",reason="method_not_found"}',
    );
  });

  test("follows a replica's lag", async () => {
    await runSql(replica.url, "select pg_wal_replay_pause()");
    await send(100);
    await expect.poll(sample("postern_replica_lag_bytes")).toBeGreaterThan(10_000);
    expect(await scrape()).toMatchObject({ postern_replica_in_use: 0 });

    await runSql(replica.url, "select pg_wal_replay_resume()");
    await expect.poll(scrape).toMatchObject({
      postern_replica_lag_bytes: 0,
      postern_replica_in_use: 1,
    });
  });

  test("answers with every backend down, and leaves out what it cannot know", async () => {
    node.intercept = outage;
    await Promise.all([replica.stop(), primary.stop()]);
    const samples = await scrape();
    node.intercept = undefined;
    await Promise.all([replica.start(), primary.start()]);

    expect(samples).toMatchObject({ postern_replica_in_use: 0 });
    expect(samples).not.toHaveProperty("postern_replica_lag_bytes");
    expect(samples).not.toHaveProperty("postern_relay_balance_wei");
    await expect.poll(sample("postern_relay_balance_wei")).toBeGreaterThan(0);
  });
});

describe("a request id", () => {
  function linesOf({ output }, requestId) {
    const lines = output.stdout.split("\n").slice(0, -1);
    return lines.map((line) => JSON.parse(line)).filter((line) => line.requestId === requestId);
  }

  function call({ url }, method, params, headers = {}) {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    return fetch(url, { method: "POST", body, headers });
  }

  test("is the caller's own if it is plain, and marks the call's line", async () => {
    for (const given of ["trace-1.a_b", 'a "quoted" id']) {
      const response = await call(gateway, "eth_chainId", [], { "x-request-id": given });
      const id = response.headers.get("x-request-id");
      expect(id === given).toBe(given === "trace-1.a_b");
      await expect.poll(() => linesOf(gateway, id)).toMatchObject([{ method: "eth_chainId" }]);
    }
  });

  test("leads from an internal error at a front to its cause in the upstream's log", async () => {
    await using front = await spawnGateway([
      ...["--services", "mls", "--upstream", `mls=${gateway.url}`, "--log-level", "debug"],
    ]);
    await runSql(primary.url, "drop table mls.installations");
    const response = await call(front, "mls_fetchKeyPackages", [["0x01"]]);
    const requestId = response.headers.get("x-request-id");
    const { error } = await response.json();

    expect(error.data).toEqual({ reason: "internal_error", requestId });
    expect(error.message).not.toContain("installations");
    await expect
      .poll(() => linesOf(front, requestId))
      .toMatchObject([{ reason: "internal_error" }]);
    await expect
      .poll(() => linesOf(gateway, requestId)[0]?.err.message)
      .toContain("mls.installations");
  });
});
