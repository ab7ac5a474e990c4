import { databaseKinds } from "@postern/testing/database";
import { randomGroupId, randomId } from "@postern/testing/mls";
import { describe, expect, test } from "vitest";
import { idsOf, logEntry, refusal, take, useMls, welcome } from "./harness.ts";

const empty = new Uint8Array();

describe.each(databaseKinds)("on %s", (kind) => {
  const suite = useMls(kind);

  test("welcomes and pointers share one order, and page both ways", async () => {
    const installationKey = randomId(32);
    const messages = [
      welcome({ installationKey, welcomeMetadata: randomId(9) }),
      welcome({ installationKey, kind: "pointer", wrapperAlgorithm: "xwing" }),
      welcome({ installationKey, wrapperAlgorithm: "symmetric", hpkePublicKey: undefined }),
    ];
    const sent = await suite.mls.sendWelcomeMessages({ messages });
    const expected = sent.messages.map(({ id, createdNs }, at) => ({
      ...{ id, createdNs, welcomeMetadata: empty, ...messages[at] },
      hpkePublicKey: messages[at].hpkePublicKey ?? empty,
    }));

    expect(sent.messages[0]).toMatchObject({ installationKey, duplicate: false });
    expect(await suite.mls.queryWelcomeMessages({ installationKey })).toStrictEqual({
      messages: expected,
      nextCursor: null,
    });
    expect(
      await suite.mls.queryWelcomeMessages({ installationKey, direction: "desc", limit: 2 }),
    ).toEqual({ messages: [expected[2], expected[1]], nextCursor: expected[1].id });
  });

  test("the same welcome is a duplicate for its recipient, and new for another", async () => {
    const message = welcome();
    const [first] = (await suite.mls.sendWelcomeMessages({ messages: [message] })).messages;
    const { messages } = await suite.mls.sendWelcomeMessages({
      messages: [message, { ...message, installationKey: randomId(32) }],
    });
    expect(messages).toMatchObject([{ ...first, duplicate: true }, { duplicate: false }]);
  });

  test.each([
    [{ hpkePublicKey: undefined }, /messages\[1\].hpkePublicKey is required/],
    [{ hpkePublicKey: "0x" }, /hpkePublicKey is required/],
    [{ kind: "pointer" }, /wrapperAlgorithm must be "xwing"/],
    [{ kind: "pointer", wrapperAlgorithm: "xwing", welcomeMetadata: "0x01" }, /welcomeMetadata/],
  ])("a welcome with %o fails its whole call", async (fields, message) => {
    const sound = welcome();
    await expect(
      suite.mls.sendWelcomeMessages({ messages: [sound, welcome(fields)] }),
    ).rejects.toMatchObject(refusal("invalid_welcome", message));
    const { installationKey } = sound;
    expect((await suite.mls.queryWelcomeMessages({ installationKey })).messages).toEqual([]);
  });

  test("every byte field counts toward the size limit", async () => {
    const big = new Uint8Array(4 * 2 ** 20);
    await expect(
      suite.mls.sendWelcomeMessages({ messages: [welcome({ welcomeMetadata: big })] }),
    ).rejects.toMatchObject(refusal("message_too_large"));
    const entry = { ...logEntry(randomGroupId()), signature: { bytes: big, publicKey: empty } };
    await expect(suite.mls.publishCommitLog({ entries: [entry] })).rejects.toMatchObject(
      refusal("message_too_large"),
    );
  });

  test("a welcome stream replays from its cursor and goes on live", async () => {
    const installationKey = randomId(32);
    const sendOne = async () =>
      (await suite.mls.sendWelcomeMessages({ messages: [welcome({ installationKey })] })).messages;
    const [cursor] = idsOf(await sendOne());
    const stored = await sendOne();
    const stream = await suite.mls.subscribeWelcomeMessages({
      filters: [{ installationKey, cursor }],
    });

    expect(idsOf(await take(stream, 1))).toEqual(idsOf(stored));
    const [streamed, live] = await Promise.all([take(stream, 1), sendOne()]);
    expect(idsOf(streamed)).toEqual(idsOf(live));
  });

  test("the commit log keeps order, and a repeat is the same entry with the same signature", async () => {
    const groupId = randomGroupId();
    const first = logEntry(groupId);
    const resigned = { ...logEntry(groupId), entry: first.entry };
    const sent = await suite.mls.publishCommitLog({ entries: [first, resigned, first] });
    const [a, b, c] = sent.entries;

    expect([b.duplicate, c]).toEqual([false, { ...a, duplicate: true }]);
    expect(await suite.mls.queryCommitLog({ groupId, limit: 1 })).toStrictEqual({
      entries: [{ id: a.id, createdNs: a.createdNs, ...first }],
      nextCursor: a.id,
    });
    expect(await suite.mls.queryCommitLog({ groupId, cursor: a.id })).toMatchObject({
      entries: [resigned],
      nextCursor: null,
    });
  });
});
