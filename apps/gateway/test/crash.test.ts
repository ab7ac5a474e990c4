import { createClient, paginate, toHex } from "@postern/client";
import { createTestStorage, databaseKinds } from "@postern/testing/database";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import { spawnGateway } from "@postern/testing/spawn";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "./support.ts";

/** Runs `write` over and over until the gateway is gone. */
async function writeUntilCut(write) {
  try {
    for (;;) await write();
  } catch (error) {
    if (error.name !== "TransportError") throw error;
  }
}

test.each(databaseKinds)("kill -9 in mid-write loses nothing acknowledged, on %s", async (kind) => {
  const { options, remove } = await createTestStorage(kind);
  onTestFinished(remove);
  const flags = ["--data-dir", options.dataDir ?? scratchFolder()];
  if (options.url) flags.push("--database-url", options.url);
  const groupId = randomGroupId();
  const acknowledged = new Map();
  const posted = [];

  for (const round of [1, 2]) {
    await using gateway = await spawnGateway(flags);
    using client = createClient({ url: gateway.wsUrl, retries: 0 });
    const sendToGroup = async () => {
      const data = groupMessage(groupId);
      const { messages } = await client.mls.sendGroupMessages({ messages: [{ data }] });
      acknowledged.set(messages[0].id, toHex(data));
    };
    const post = async () => {
      const message = crypto.randomUUID();
      await client.postalService.sendMessage({ message });
      posted.push(message);
    };
    const [sentBefore, postedBefore] = [acknowledged.size, posted.length];
    const writers = [...Array(8).fill(sendToGroup), post, post].map(writeUntilCut);
    await expect
      .poll(() => acknowledged.size > sentBefore + 100 * round && posted.length > postedBefore + 2)
      .toBe(true);
    await gateway.stop("SIGKILL");
    await Promise.all(writers);
  }

  await using gateway = await spawnGateway(flags);
  using client = createClient({ url: gateway.url });
  const stored = new Map();
  for await (const { id, data } of paginate(client.mls.queryGroupMessages, {
    groupId,
    limit: 1000,
  })) {
    stored.set(id, toHex(data));
  }
  expect([...acknowledged].filter(([id, data]) => stored.get(id) !== data)).toEqual([]);

  const onChain = [];
  for await (const { payload } of paginate(client.postalService.getMessages, {})) {
    onChain.push(Buffer.from(payload).toString());
  }
  expect(onChain).toEqual(expect.arrayContaining(posted));

  const { messages } = await client.mls.sendGroupMessages({
    messages: [{ data: groupMessage(groupId) }],
  });
  expect([...stored.keys()].every((id) => id < messages[0].id)).toBe(true);
});
