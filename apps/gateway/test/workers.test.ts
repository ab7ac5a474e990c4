import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createClient } from "@postern/client";
import { createTestStorage } from "@postern/testing/database";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import { runPostern, spawnGateway } from "@postern/testing/spawn";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "./support.ts";

const logged = (gateway, message) =>
  gateway.output.stdout
    .split("\n")
    .filter((line) => line.includes(`"msg":"${message}"`))
    .map((line) => JSON.parse(line));

async function startTwo(...flags) {
  const { options, remove } = await createTestStorage("postgres");
  onTestFinished(remove);
  const gateway = await spawnGateway([
    "--workers=2",
    "--services=xmtp",
    `--database-url=${options.url}`,
    ...flags,
  ]);
  onTestFinished(() => gateway.stop());
  await expect.poll(() => logged(gateway, "Listening")).toHaveLength(2);
  return { gateway, workers: logged(gateway, "Listening") };
}

/** Each has a connection of its own, and those go to the workers in turn. */
function connect({ wsUrl }, count, options) {
  const clients = Array.from({ length: count }, () =>
    createClient({ url: wsUrl, retries: 0, ...options }),
  );
  for (const client of clients) onTestFinished(() => client.close());
  return clients;
}

function isAlive({ pid }) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test("workers share the ports and the data, show in one scrape, and stop together", async () => {
  const { gateway, workers } = await startTwo();
  expect(workers[1]).toMatchObject({ url: gateway.url, xmtp: gateway.xmtp });
  const [clients, groupId] = [connect(gateway, 6), randomGroupId()];
  const streams = clients.map(({ mls }) => mls.subscribeGroupMessages({ filters: [{ groupId }] }));
  const ids = [];
  for (const { mls } of clients) {
    const { messages } = await mls.sendGroupMessages({
      messages: [{ data: groupMessage(groupId) }],
    });
    ids.push(messages[0].id);
  }
  for (const stream of streams) {
    for (const id of ids) expect((await stream.next()).value.id).toBe(id);
  }

  const text = await (await fetch(`${gateway.url}/metrics`)).text();
  const series = /^postern_calls_total\{method="mls_sendGroupMessages",worker="\d"\} (\d+)/gm;
  const [first, second] = Array.from(text.matchAll(series), ([, count]) => Number(count));
  expect(first + second).toBe(6);

  const exit = await gateway.stop();
  expect([exit.code, logged(gateway, "Stopped").length]).toEqual([0, 2]);
  expect(exit.stderr.match(/Postern is running/g)).toHaveLength(1);
});

test("SIGHUP revokes a key in every worker", async () => {
  const file = join(scratchFolder(), "keys");
  const [apiKey, kept] = ["a".repeat(16), `kept ${"b".repeat(16)} mls`];
  writeFileSync(file, `app ${apiKey} mls\n${kept}`);
  const { gateway } = await startTwo(`--api-keys-file=${file}`);
  const clients = connect(gateway, 4, { apiKey });
  for (const client of clients) await client.rpc.ping();

  writeFileSync(file, kept);
  gateway.child.kill("SIGHUP");
  await expect.poll(() => logged(gateway, "API keys reloaded")).toHaveLength(2);
  for (const client of clients) {
    await expect(client.rpc.ping()).rejects.toMatchObject({ reason: "unauthorized" });
  }
});

test("if a worker dies, the rest stop and the command fails", async () => {
  const { gateway, workers } = await startTwo();
  process.kill(workers[1].pid, "SIGKILL");
  expect((await gateway.exited).code).toBe(1);
  expect(logged(gateway, "A worker failed, so all stop")).toMatchObject([{ signal: "SIGKILL" }]);
  expect(logged(gateway, "Stopped")).toMatchObject([{ pid: workers[0].pid }]);
});

test("no worker outlives the primary", async () => {
  const { gateway, workers } = await startTwo();
  gateway.child.kill("SIGKILL");
  await expect.poll(() => workers.filter(isAlive)).toEqual([]);
});

test.each([
  [["--services=mls"], "--workers needs --database-url"],
  [["--services=did"], "--workers needs --chain-url"],
  [["--workers=0"], "--workers: must be"],
  [["--workers=9999"], "256"],
  [["--services=mls", "--database-url=postgres://127.0.0.1:1/none"], "Postgres"],
])("%j stops the start with one line", async (flags, fault) => {
  const given = ["serve", "--port=0", "--workers=3", ...flags];
  const { code, stderr } = await runPostern(given, { cwd: scratchFolder() });
  expect([code, stderr.trim().split("\n")]).toEqual([1, [expect.stringContaining(fault)]]);
});
