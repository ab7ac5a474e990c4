import { paginate } from "@postern/client";
import { capLogRange } from "@postern/testing/node-proxy";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { textOf, usePostalGateway } from "./fixture.ts";

const gateway = usePostalGateway();

async function readAll(postal, params) {
  const texts = [];
  for await (const message of paginate(postal.getMessages, params)) texts.push(textOf(message));
  return texts;
}

describe("a conversation with several messages in some blocks, and gaps between them", () => {
  const blocks = [["a"], ["b", "c", "d"], ["e"], ["f", "g"], ["h"], ["i", "j", "k", "l"]];
  const texts = blocks.flat();
  let conversationId;

  beforeAll(async () => {
    const [conversation, other] = [gateway.newConversation(), gateway.newConversation()];
    conversationId = conversation.conversationId;
    for (const [at, block] of blocks.entries()) {
      await conversation.post(...block);
      if (at % 2 === 0) await other.post("noise");
      if (at === 2) await gateway.anvil.client.mine({ blocks: 140 });
    }
  });

  test("any page, from any cursor, is that slice of it, whatever is cached", async () => {
    const { messages } = await gateway.postal.getMessages({ conversationId });
    expect(messages.map(textOf)).toEqual(texts);

    const request = fc.record({
      after: fc.integer({ min: -1, max: texts.length - 1 }),
      limit: fc.integer({ min: 1, max: 6 }),
      direction: fc.constantFrom("asc", "desc"),
    });
    const agrees = async (requests) => {
      const { postal } = await gateway.serve();
      for (const { after, limit, direction } of requests) {
        const ordered = direction === "asc" ? messages : messages.toReversed();
        const expected = ordered.slice(after + 1, after + 1 + limit);
        const isLast = after + 1 + limit >= ordered.length;
        const page = await postal.getMessages({
          conversationId,
          cursor: ordered[after]?.cursor,
          limit,
          direction,
        });
        expect(page).toEqual({
          messages: expected,
          nextCursor: isLast ? null : expected.at(-1).cursor,
        });
      }
    };
    await fc.assert(fc.asyncProperty(fc.array(request, { minLength: 6, maxLength: 10 }), agrees), {
      seed: 4,
      numRuns: 20,
      endOnFailure: true,
    });
  });

  test.each([
    [1, -32005],
    [3, -32602],
    [50, -32614],
  ])(
    "a node that caps log queries at %i blocks, with code %i, gives all of it both ways",
    async (cap, code) => {
      gateway.proxy.intercept = capLogRange(cap, code);
      const read = async (direction) =>
        readAll((await gateway.serve()).postal, { conversationId, limit: 5, direction });
      expect(await read("asc")).toEqual(texts);
      expect(await read("desc")).toEqual(texts.toReversed());
    },
  );

  test("the newest page is read without the rest", async () => {
    const { postal } = await gateway.serve();
    gateway.proxy.calls.length = 0;
    await postal.getMessages({ conversationId, direction: "desc", limit: 2 });
    expect(gateway.proxy.calls.filter(({ method }) => method === "eth_getLogs")).toHaveLength(1);
  });

  test("a node that has pruned its logs gives an error, never a short conversation", async () => {
    const { postal } = await gateway.serve();
    gateway.proxy.intercept = ({ method }, forward) =>
      method === "eth_getLogs" ? { result: [] } : forward();
    await expect(postal.getMessages({ conversationId })).rejects.toThrow(
      /lacks events of block \d+/,
    );
  });

  test("a malformed cursor, and one from another conversation, are refused by name", async () => {
    await expect(gateway.postal.getMessages({ cursor: "12" })).rejects.toThrow(
      "cursor must be the cursor of a message",
    );
    const { nextCursor } = await gateway.postal.getMessages({ conversationId, limit: 1 });
    await expect(
      gateway.postal.getMessages({ conversationId: "other", cursor: nextCursor }),
    ).rejects.toMatchObject({ reason: "cursor_removed" });
  });

  test("the operator's page size bounds a caller's", async () => {
    const { postal } = await gateway.serve({ maxPageSize: 2 });
    expect((await postal.getMessages({ conversationId })).messages).toHaveLength(2);
    await expect(postal.getMessages({ conversationId, limit: 3 })).rejects.toThrow("at most 2");
  });
});

test("a conversation that nobody has written to is empty", async () => {
  for (const direction of ["asc", "desc"]) {
    expect(await gateway.postal.getMessages({ conversationId: "empty", direction })).toEqual({
      messages: [],
      nextCursor: null,
    });
  }
});

test("a page stops at its byte budget, and the next goes on from there", async () => {
  const { conversationId, post } = gateway.newConversation();
  await post(...[..."abcde"].map((letter) => letter.repeat(900_000)));
  const first = await gateway.postal.getMessages({ conversationId });
  const second = await gateway.postal.getMessages({ conversationId, cursor: first.nextCursor });
  expect(
    [first, second].map(({ messages }) => messages.map((each) => textOf(each)[0]).join("")),
  ).toEqual(["abcd", "e"]);
});

test("with confirmations, a message is left out until enough blocks follow it", async () => {
  const { postal } = await gateway.serve({ confirmations: 2 });
  const { conversationId, post } = gateway.newConversation();
  const bothWays = () =>
    Promise.all(["asc", "desc"].map((direction) => readAll(postal, { conversationId, direction })));
  await post("a");
  await post("b");
  expect(await bothWays()).toEqual([[], []]);
  await gateway.anvil.client.mine({ blocks: 1 });
  expect(await bothWays()).toEqual([["a"], ["a"]]);
});

test("after a reorg, pages follow the new chain and the old chain's cursor is refused", async () => {
  const { conversationId, post } = gateway.newConversation();
  await post("kept");
  const id = await gateway.anvil.client.snapshot();
  await post("orphaned");
  const { cursor } = (await gateway.postal.getMessages({ conversationId })).messages[1];
  await gateway.anvil.client.revert({ id });
  await post("replacement");

  expect(await readAll(gateway.postal, { conversationId })).toEqual(["kept", "replacement"]);
  await expect(gateway.postal.getMessages({ conversationId, cursor })).rejects.toMatchObject({
    reason: "cursor_removed",
  });
});
