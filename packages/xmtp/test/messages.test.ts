import { createClient } from "@postern/client";
import { groupMessage, randomGroupId, randomId } from "@postern/testing/mls";
import { describe, expect, onTestFinished, test } from "vitest";
import { ascending, descending, follow, status } from "./support/grpc.ts";
import { sharedNode } from "./support/node.ts";

const node = sharedNode();
const idsOf = (messages) => messages.map(({ v1 }) => v1.id);

/** Stores messages through the service, and gives their ids. */
async function fill(groupId, count) {
  const messages = Array.from({ length: count }, () => ({ data: groupMessage(groupId) }));
  return (await node.mls.sendGroupMessages({ messages })).messages.map(({ id }) => id);
}

describe.each(["grpc", "web"])("over %s", (port) => {
  const mls = () => node[port].mls;

  test("a message sent here is streamed over JSON-RPC, and the other way round", async () => {
    const groupId = randomGroupId();
    const client = createClient({ url: node.wsUrl });
    onTestFinished(() => client.close());
    const overJsonRpc = client.mls.subscribeGroupMessages({ filters: [{ groupId }] });
    const overGrpc = follow(mls().subscribeGroupMessages, { filters: [{ topic: groupId }] });
    await Promise.all([overJsonRpc.ready, overGrpc.opened]);

    const data = groupMessage(groupId, { contentType: "commit" });
    const sent = { data, senderHmac: randomId(32), shouldPush: true };
    await mls().sendGroupMessages({ messages: [{ v1: sent }] });
    const { value: first } = await overJsonRpc[Symbol.asyncIterator]().next();
    expect(first).toMatchObject({ ...sent, groupId, isCommit: true });

    const reply = { data: groupMessage(groupId) };
    await client.mls.sendGroupMessages({ messages: [reply] });
    await expect.poll(() => overGrpc.items).toMatchObject([{ v1: first }, { v1: reply }]);
  });

  test("a stream with no filters sends its headers at once, and ends when cancelled", async () => {
    const { subscriptions } = node.dispatcher;
    await expect.poll(() => subscriptions.size).toBe(0);
    const stream = follow(mls().subscribeGroupMessages, {});
    await stream.opened;
    expect(subscriptions.size).toBe(1);
    stream.cancel();
    await expect.poll(() => subscriptions.size).toBe(0);
    expect(stream.items).toEqual([]);
  });

  test("a stream replays everything from cursor 0, and only what follows any other", async () => {
    const [whole, partial] = [randomGroupId(), randomGroupId()];
    const wholeIds = await fill(whole, 3);
    const [seen, ...unseen] = await fill(partial, 3);
    const filters = [{ topic: whole }, { topic: partial, idCursor: seen }];
    const { items } = follow(mls().subscribeGroupMessages, { filters });
    await expect.poll(() => new Set(idsOf(items))).toEqual(new Set([...wholeIds, ...unseen]));
  });

  test("a refusal keeps the node's words, and adds the cause", async () => {
    const messages = [{ v1: { data: Uint8Array.of(1, 2, 3) } }];
    const error = await mls()
      .sendGroupMessages({ messages })
      .catch((thrown) => thrown);
    expect(error).toMatchObject(status("InvalidArgument", "invalid group message: messages[0]"));
    expect(error.metadata.get("postern-reason")).toBe("invalid_group_message");
  });
});

describe("paging", () => {
  const query = (topic, paging) => node.grpc.mls.queryGroupMessages({ topic, paging });

  test("is newest first and 100 a page, unless the request says otherwise", async () => {
    const groupId = randomGroupId();
    const newestFirst = (await fill(groupId, 130)).toReversed();
    for (const paging of [undefined, {}, { direction: descending, limit: 500 }]) {
      const page = await query(groupId, paging);
      expect(idsOf(page.messages)).toEqual(newestFirst.slice(0, 100));
      expect(page.paging).toMatchObject({
        direction: descending,
        limit: 100,
        idCursor: newestFirst[99],
      });
    }
    const rest = await query(groupId, { idCursor: newestFirst[99] });
    expect(idsOf(rest.messages)).toEqual(newestFirst.slice(100));
    expect(rest.paging.idCursor).toBe(0n);
  });

  test("gives a cursor for a full page, even the last, and 0 after it", async () => {
    const groupId = randomGroupId();
    const ids = await fill(groupId, 4);
    const paging = { direction: ascending, limit: 2 };
    const last = await query(groupId, { ...paging, idCursor: ids[1] });
    expect(idsOf(last.messages)).toEqual(ids.slice(2));
    expect(last.paging).toMatchObject({ ...paging, idCursor: ids[3] });
    expect(await query(groupId, { ...paging, idCursor: ids[3] })).toMatchObject({
      messages: [],
      paging: { idCursor: 0n },
    });
  });
});

test("the newest messages come by position, with content only on request", async () => {
  const groupId = randomGroupId();
  const [, id] = await fill(groupId, 2);
  const groupIds = [randomGroupId(), groupId, new Uint8Array(), groupId];
  const bare = await node.grpc.mls.getNewestGroupMessage({ groupIds });
  expect(bare.answers.map(({ message }) => message?.v1.id)).toEqual([undefined, id, undefined, id]);
  expect(bare.answers[1].message.v1.data).toHaveLength(0);

  const full = await node.grpc.mls.getNewestGroupMessage({ groupIds, includeContent: true });
  const [stored] = (await node.mls.queryGroupMessages({ groupId, direction: "desc" })).messages;
  expect(full.answers[1].message.v1).toMatchObject(stored);
});

describe("welcomes", () => {
  const body = (installationKey, wrapperAlgorithm) => ({
    installationKey,
    data: randomId(40),
    hpkePublicKey: randomId(32),
    wrapperAlgorithm,
  });

  test("and pointers come back as they were sent, by query and by stream", async () => {
    const topic = randomId(32);
    const symmetric = { ...body(topic, 3), hpkePublicKey: new Uint8Array() };
    const messages = [
      { kind: { case: "welcome", value: { ...body(topic, 2), welcomeMetadata: randomId(8) } } },
      { kind: { case: "pointer", value: body(topic, 2) } },
      { kind: { case: "welcome", value: symmetric } },
    ];
    await node.grpc.mls.sendWelcomeMessages({ messages });

    const page = await node.grpc.mls.queryWelcomeMessages({ topic });
    expect(page.messages).toMatchObject(messages.toReversed());
    const { items } = follow(node.grpc.mls.subscribeWelcomeMessages, { filters: [{ topic }] });
    await expect.poll(() => items).toMatchObject(messages);
  });

  test.each([0, 99, -1])("with algorithm %i are stored as Curve25519", async (algorithm) => {
    const topic = randomId(32);
    const kind = { case: "welcome", value: body(topic, algorithm) };
    await node.grpc.mls.sendWelcomeMessages({ messages: [{ kind }] });
    const { messages } = await node.grpc.mls.queryWelcomeMessages({ topic });
    expect(messages[0].kind.value.wrapperAlgorithm).toBe(1);
  });
});

test("commit logs are read oldest first, each group at its own position and cursor", async () => {
  const [groupId, empty] = [randomGroupId(), randomGroupId()];
  const written = Array.from({ length: 3 }, () => ({
    entry: randomId(20),
    signature: { bytes: randomId(64), publicKey: randomId(32) },
  }));
  await node.grpc.mls.batchPublishCommitLog({
    entries: written.map((entry) => ({ groupId, ...entry })),
  });
  const [{ id }] = (await node.mls.queryCommitLog({ groupId })).entries;

  const { pages } = await node.grpc.mls.batchQueryCommitLog({
    queries: [{ topic: groupId }, { topic: empty }, { topic: groupId, paging: { idCursor: id } }],
  });
  expect(pages).toMatchObject([
    { groupId, entries: written, paging: { direction: ascending, limit: 100, idCursor: 0n } },
    { groupId: empty, entries: [] },
    { groupId, entries: written.slice(1) },
  ]);
});
