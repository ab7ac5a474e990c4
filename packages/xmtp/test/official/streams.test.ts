import { startTestGateway } from "@postern/testing/gateway";
import { createOfficialClient } from "@postern/testing/official";
import { expect, onTestFinished, test } from "vitest";
import { testNode } from "../support/node.ts";
import { collect, createClients } from "../support/official.ts";

const texts = (messages) =>
  messages.map(({ content }) => content).filter((content) => typeof content === "string");

test("streams opened with no conversations bring new ones and their messages", async () => {
  const node = await testNode();
  const [alice, bob] = await createClients(node, 2);
  const conversations = await collect((options) => bob.conversations.stream(options));
  const messages = await collect((options) => bob.conversations.streamAllMessages(options));

  const group = await alice.conversations.createGroup([bob.inboxId]);
  await group.sendText("in the group");
  await expect.poll(() => texts(messages)).toEqual(["in the group"]);
  const dm = await alice.conversations.createDm(bob.inboxId);
  await dm.sendText("in the DM");

  await expect.poll(() => texts(messages)).toEqual(["in the group", "in the DM"]);
  await expect.poll(() => conversations.map(({ id }) => id)).toEqual([group.id, dm.id]);
});

test("streams carry on across a restart, with what was sent meanwhile", async () => {
  const gateway = await startTestGateway({ services: ["xmtp"] });
  onTestFinished(gateway.close);
  await using sendersGateway = await startTestGateway(gateway.options);
  const bob = await createOfficialClient(gateway.xmtp);
  const alice = await createOfficialClient(sendersGateway.xmtp);
  // Otherwise the SDK syncs before it reopens a stream, and does not stream what that finds.
  const patiently = { disableSync: true, retryAttempts: 300 };
  const conversations = await collect((on) => bob.conversations.stream({ ...on, ...patiently }));
  const messages = await collect((on) =>
    bob.conversations.streamAllMessages({ ...on, ...patiently }),
  );
  const group = await alice.conversations.createGroup([bob.inboxId]);
  await group.sendText("before");
  await expect.poll(() => texts(messages)).toEqual(["before"]);

  await gateway.restart(() => group.sendText("during"));
  await expect.poll(() => gateway.dispatcher.subscriptions.size).toBe(3);

  await group.sendText("after");
  const later = await alice.conversations.createGroup([bob.inboxId]);
  await expect.poll(() => texts(messages)).toEqual(["before", "during", "after"]);
  // The SDK reopens the stream from the cursor of its last sync, so it may repeat a conversation.
  const streamed = () => [...new Set(conversations.map(({ id }) => id))];
  await expect.poll(streamed).toEqual([group.id, later.id]);
});
