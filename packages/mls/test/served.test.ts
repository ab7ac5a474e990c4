// The service behind real gateways and sockets.
import { toHex } from "@postern/client";
import { databaseKinds } from "@postern/testing/database";
import { startTestGateway } from "@postern/testing/gateway";
import { randomGroupId } from "@postern/testing/mls";
import { runSql } from "@postern/testing/postgres";
import { recordedCalls, recordedNow, recordedOutcome } from "@postern/testing/recorded";
import { expect, onTestFinished, test } from "vitest";
import { idsOf, send, storedIds, take } from "./harness.ts";

async function serve(options) {
  const gateway = await startTestGateway({ services: ["mls"], ...options });
  onTestFinished(() => gateway.close());
  return gateway;
}

test.each(databaseKinds)(
  "on %s, an official client's writes are stored once, and outlast a restart",
  async (database) => {
    const gateway = await serve({ database, now: recordedNow });
    const { mls } = gateway.client;
    const writes = recordedCalls.filter(({ method }) => method.startsWith("mls_"));
    for (const { method, params } of [...writes, ...writes]) await mls[method.slice(4)](params);
    await gateway.restart();

    for (const [groupId, expected] of Object.entries(recordedOutcome.isCommitByGroup)) {
      await expect
        .poll(async () =>
          (await mls.queryGroupMessages({ groupId })).messages.map((m) => m.isCommit),
        )
        .toEqual(expected);
    }
    const installationKeys = recordedOutcome.inboxes.flatMap(({ installations }) => installations);
    expect((await mls.fetchKeyPackages({ installationKeys })).keyPackages).not.toContain(null);
  },
);

test("ten writers send 5,000 messages through two gateways, and each one's stream equals the query", async () => {
  const first = await serve({});
  const clients = [first.client.mls, (await serve(first.options)).client.mls];
  const groupIds = Array.from({ length: 4 }, randomGroupId);
  const filters = groupIds.map((groupId) => ({ groupId }));
  const streams = clients.map(async (mls) =>
    take(await mls.subscribeGroupMessages({ filters }), 5000),
  );

  const writers = Array.from({ length: 10 }, async (_, writer) => {
    for (let call = 0; call < 100; call++) {
      await send(clients[writer % 2], groupIds[(writer + call) % 4], 5);
    }
  });
  await Promise.all(writers);

  for (const streamed of await Promise.all(streams)) {
    for (const groupId of groupIds) {
      const inGroup = streamed.filter((message) => toHex(message.groupId) === toHex(groupId));
      expect(idsOf(inGroup)).toEqual(await storedIds(clients[0], groupId));
    }
  }
});

test("ids past 2^53 and nanosecond times reach the client exactly", async () => {
  const { client, options } = await serve({});
  const big = 2n ** 53n;
  await runSql(options.databaseUrl, `alter table mls.group_messages alter id restart ${big - 1n}`);
  const groupId = randomGroupId();
  await send(client.mls, groupId, 3);

  const paged = [];
  for (let cursor = 0n; cursor !== null; ) {
    const page = await client.mls.queryGroupMessages({ groupId, cursor, limit: 1 });
    paged.push(...page.messages);
    cursor = page.nextCursor;
  }
  expect(idsOf(paged)).toEqual([big - 1n, big, big + 1n]);
  expect(paged.map(({ createdNs }) => createdNs - paged[0].createdNs)).toEqual([0n, 1n, 2n]);
});
