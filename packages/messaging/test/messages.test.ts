import { createHmac } from "node:crypto";
import { afterEach, describe, expect, test, vi } from "vitest";
import { codecs, decryptAttachment, defineCodec, encryptAttachment } from "../src/index.ts";
import { turnRogue } from "./support/rogue.ts";
import { copyOf, reasons, refusal, texts, useWorld } from "./support/world.ts";

const world = useWorld();
afterEach(() => vi.useRealTimers());

const contents = (messages) => messages.map(({ content }) => content);

describe("sending", () => {
  test("calls made together keep their order, across several batches", async () => {
    const { groups } = await world.group(2);
    const sent = Array.from({ length: 650 }, (_, index) => `${index}`);
    await Promise.all(sent.map((text) => groups[0].send(text)));
    expect(await texts(groups[1])).toEqual(sent);
    expect(await texts(groups[0])).toEqual(sent);
  });

  test("a bad option is refused before anything is queued", async () => {
    const [group] = (await world.group(1)).groups;
    await refusal(group.send("x", { shouldPush: 1 }), "invalid_argument", "options.shouldPush");
    await refusal(group.send("x", null), "invalid_argument", "options");
    await refusal(group.send({ ...codecs.text.of("x"), parameters: { a: 1 } }), "invalid_argument");
    expect(() => group.streamMessages({ signal: {} })).toThrow("options.signal");
    await group.send("sound");
    expect(await texts(group)).toEqual(["sound"]);
  });

  test("the same text twice is two messages", async () => {
    const { groups } = await world.group(2);
    await groups[0].send("again");
    await groups[0].send("again");
    expect(await texts(groups[1])).toEqual(["again", "again"]);
  });

  test("an optimistic message shows at once and is published unprompted", async () => {
    const { people, groups } = await world.group(2);
    const id = await groups[0].sendOptimistic("soon");
    const status = async () => (await people[0].conversations.findMessage(id)).status;
    expect(await status()).toBe("unpublished");
    await expect.poll(status).toBe("published");
    expect(await texts(groups[1])).toEqual(["soon"]);
  });

  test("a prepared message waits for publish, which can be repeated", async () => {
    const { groups } = await world.group(2);
    const id = await groups[0].prepare("later");
    await groups[0].send("now");
    expect(await texts(groups[1])).toEqual(["now"]);
    await Promise.all([groups[0].publish(id), groups[0].publish(id)]);
    await groups[0].publish(id);
    expect(await texts(groups[1])).toEqual(["now", "later"]);
    expect(await texts(groups[0])).toEqual(["now", "later"]);
  });

  test.each([
    ["url", 5],
    ["wsUrl", 5],
    ["url", 9],
    ["wsUrl", 9],
  ])("by %s, a message of %i MiB fails alone", async (url, mebibytes) => {
    const { groups } = await world.group(2, {}, { url: world.gateway[url] });
    const huge = codecs.attachment.of({
      mimeType: "x/y",
      data: new Uint8Array(mebibytes * 2 ** 20),
    });
    await Promise.all([
      groups[0].send("before"),
      refusal(groups[0].send(huge), "too_large"),
      groups[0].send("after"),
    ]);
    expect(await texts(groups[1])).toEqual(["before", "after"]);
    expect(await groups[0].messages({ status: "failed" })).toHaveLength(1);
  });

  test("a push server can tell our messages by their HMAC", async () => {
    const { groups } = await world.group(2);
    await groups[0].send("push");
    await groups[0].send(codecs.readReceipt.of());
    const [text, receipt] = (await world.rows(groups[0])).slice(-2);
    expect([text.shouldPush, receipt.shouldPush]).toEqual([true, false]);
    const isFrom = (group) =>
      group
        .hmacKeys()
        .some(({ key }) =>
          createHmac("sha256", key).update(text.data).digest().equals(text.senderHmac),
        );
    expect(groups.map(isFrom)).toEqual([true, false]);
  });
});

describe("queries", () => {
  test("filter and page in both directions", async () => {
    const { people, groups } = await world.group(2);
    const ids = [];
    for (const index of [0, 1, 2, 3, 4, 5]) ids.push(await groups[index % 2].send(`${index}`));
    const [group] = groups;
    await group.sync();
    const read = async (query) =>
      contents(await group.messages({ contentTypes: [codecs.text], ...query }));
    const [, second, , , fifth] = await group.messages({
      excludeContentTypes: [codecs.groupUpdated],
    });

    expect(await read({ limit: 2 })).toEqual(["0", "1"]);
    expect(await read({ limit: 2, after: ids[1] })).toEqual(["2", "3"]);
    expect(await read({ limit: 2, direction: "desc" })).toEqual(["5", "4"]);
    expect(await read({ limit: 3, direction: "desc", before: ids[4] })).toEqual(["3", "2", "1"]);
    expect(await read({ sentAfterNs: second.sentNs, sentBeforeNs: fifth.sentNs })).toEqual([
      "2",
      "3",
    ]);
    expect(await read({ senders: [people[1].inboxId] })).toEqual(["1", "3", "5"]);
    expect(await read({ excludeSenders: [people[1].inboxId], limit: 2 })).toEqual(["0", "2"]);
    expect(await read({ limit: 0 })).toEqual([]);
    await refusal(read({ after: "00".repeat(32) }), "message_not_found");
    await refusal(read({ limit: -1 }), "invalid_argument", "query.limit");
  });

  test("enriched messages carry standing reactions, replies and deletions", async () => {
    const { people, groups } = await world.group(2);
    const [mine, bobs] = groups;
    const reference = await mine.send("question");
    const regretted = await mine.send("oops");
    for (const [content, action] of [["👍"], ["🎉"], ["👍", "removed"]]) {
      await bobs.send(codecs.reaction.of({ reference, content, action }));
    }
    await bobs.send(codecs.reply.of({ reference, content: "answer" }));
    await bobs.send(codecs.readReceipt.of());
    await mine.deleteMessage(regretted);

    for (const group of groups) {
      await group.sync();
      expect(
        await group.enrichedMessages({ excludeContentTypes: [codecs.groupUpdated] }),
      ).toMatchObject([
        { content: "question", replyCount: 1, reactions: [{ content: { content: "🎉" } }] },
        { id: regretted, content: undefined, deletedBy: people[0].inboxId },
        { content: { content: "answer" }, inReplyTo: { id: reference, content: "question" } },
      ]);
    }
  });
});

describe("deletion", () => {
  test("is for the sender or a super admin, and for some types only", async () => {
    const { groups } = await world.group(3);
    const [mine, bobs, carols] = groups;
    const id = await bobs.send("rude");
    const reaction = await bobs.send(codecs.reaction.of({ reference: id, content: "😈" }));
    await Promise.all([mine.sync(), carols.sync()]);

    await refusal(carols.deleteMessage(id), "invalid_permission");
    await refusal(bobs.deleteMessage(reaction), "not_deletable");
    await refusal(bobs.deleteMessage("00".repeat(32)), "message_not_found");
    await carols.send(codecs.deletion.of({ messageId: id }));
    expect(await texts(bobs)).toEqual(["rude"]);

    await mine.deleteMessage(id);
    expect(await texts(carols)).toEqual([undefined]);
    await refusal(mine.deleteMessage(id), "not_deletable", "already");
  });

  test("that comes before its target is judged when the target arrives", async () => {
    const { groups } = await world.group(3);
    const [, bobs, carols] = groups;
    const [own, kept] = [await bobs.prepare("own"), await bobs.prepare("kept")];
    await bobs.send(codecs.deletion.of({ messageId: own }));
    await carols.send(codecs.deletion.of({ messageId: kept }));
    await bobs.publish(own);
    await bobs.publish(kept);
    for (const group of groups) expect(await texts(group)).toEqual([undefined, "kept"]);
  });
});

test("disappearing messages leave the store, and only those sent while it was on", async () => {
  const { people, groups } = await world.group(2);
  const hourNs = 3_600_000_000_000n;
  await groups[0].send("stays");
  await groups[0].setDisappearing({ inNs: hourNs });
  await groups[0].send("vanishing ink");
  await groups[1].sync();
  expect(groups[1].disappearing).toMatchObject({ inNs: hourNs });
  await groups[0].setDisappearing(null);
  await groups[0].send("stays too");
  expect(await texts(groups[1])).toEqual(["stays", "vanishing ink", "stays too"]);

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 3_600_001, shouldAdvanceTime: true });
  for (const group of groups) expect(await texts(group)).toEqual(["stays", "stays too"]);

  await people[1].close();
  const backend = await people[1].settings.store.open();
  await world.person({ ...people[1].settings, store: { open: async () => backend } });
  const folder = `messages/${groups[1].id}/`;
  const range = { folder, after: folder, before: `${folder}~`, reverse: false, limit: 100 };
  const stored = async () => Buffer.concat((await backend.scan(range)).map(([, value]) => value));
  await expect.poll(async () => (await stored()).includes("vanishing ink")).toBe(false);
  expect((await stored()).includes("stays too")).toBe(true);
});

describe("content", () => {
  const poll = defineCodec({
    contentType: "example.com/poll:1.0",
    encode: (options) => ({ bytes: Buffer.from(JSON.stringify(options)), fallback: "A poll" }),
    decode: ({ bytes }) => JSON.parse(Buffer.from(bytes).toString()),
  });

  test("a custom type is read by those with its codec, and falls back for the rest", async () => {
    const [alice, bob] = [await world.person({ codecs: [poll] }), await world.person()];
    const group = await alice.conversations.createGroup({ members: [bob.inboxId] });
    await group.send(poll.of(["tea", "coffee"]));
    await group.send({ ...poll.of([]), bytes: Uint8Array.of(0xff) });
    const last = async (each) => (await each.messages()).slice(-2);
    expect(contents(await last(group))).toEqual([["tea", "coffee"], undefined]);
    expect((await last(await copyOf(bob, group)))[0]).toMatchObject({
      contentType: "example.com/poll:1.0",
      content: undefined,
      fallback: "A poll",
    });
  });

  test("attachments travel inline, or encrypted at a URL", async () => {
    const { groups } = await world.group(2);
    const file = { filename: "a.bin", mimeType: "x/y", data: Uint8Array.of(0, 1, 255) };
    const { payload, keys } = encryptAttachment(file);
    await groups[0].send(codecs.attachment.of(file));
    await groups[0].send(codecs.remoteAttachment.of({ ...keys, url: "https://example.com/a" }));
    await groups[1].sync();
    const [inline, remote] = contents((await groups[1].messages()).slice(-2));
    expect(inline).toEqual(file);
    expect(decryptAttachment(payload, remote)).toEqual(file);
    expect(() => decryptAttachment(payload.slice(1), remote)).toThrow("not the one");
  });

  test("a repeated message counts once, and none can pose as a change to the group", async () => {
    const { people, groups } = await world.group(2);
    const rogue = await turnRogue(people[1], groups[1]);
    await world.post(await rogue.message("once", "key"));
    await world.post(await rogue.message("once", "key"));
    await world.post(await rogue.message(codecs.groupUpdated.of({ removed: [people[0].inboxId] })));
    expect(await texts(groups[0])).toEqual(["once"]);
    expect(await groups[0].messages()).toHaveLength(2);
    expect(reasons(people[0])).toEqual(["invalid_message"]);
  });
});
