import { createClient } from "@postern/client";
import { capLogRange, outage } from "@postern/testing/node-proxy";
import { startTcpRelay } from "@postern/testing/tcp-relay";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { postalService } from "../src/definition.ts";
import { textOf, usePostalGateway } from "./fixture.ts";

const gateway = usePostalGateway();

/** Gathers a subscription's items. In `seen`, the removal of "a" is "-a". */
async function listen(params, postal = gateway.postal) {
  const subscription = postal.subscribeMessages(params);
  const items = [];
  const reading = (async () => {
    for await (const item of subscription) items.push(item);
  })();
  onTestFinished(() => {
    subscription.close();
    return reading;
  });
  await subscription.ready;
  const nameOf = (item) =>
    item.removed ? `-${textOf(items.find(({ cursor }) => cursor === item.cursor))}` : textOf(item);
  const seen = () => items.map(nameOf);
  return { items, seen, gets: (...expected) => expect.poll(seen).toEqual(expected) };
}

describe("starting", () => {
  test("from the beginning, from a cursor in mid-block, and from the end", async () => {
    const { conversationId, post } = gateway.newConversation();
    await post("a", "b", "c");
    const all = await listen({ conversationId });
    await all.gets("a", "b", "c");
    const resumed = await listen({ conversationId, cursor: all.items[1].cursor });
    const latest = await listen({ conversationId, cursor: "latest" });

    await post("d", "e");
    await all.gets("a", "b", "c", "d", "e");
    await resumed.gets("c", "d", "e");
    await latest.gets("d", "e");
  });

  test('the gateway itself reads "latest", for clients that keep no cursor', async () => {
    const { conversationId, post } = gateway.newConversation();
    await post("old");
    const session = gateway.server.dispatcher.connect({ headers: {}, remoteAddress: "127.0.0.1" });
    onTestFinished(() => session.close());
    const items = await session
      .api(postalService)
      .subscribeMessages({ conversationId, cursor: "latest" });
    await post("new");
    expect(textOf((await items.next()).value)).toBe("new");
  });

  test("messages sent together during a long catch-up arrive once each, in the order of the pages", async () => {
    const { conversationId, post } = gateway.newConversation();
    await post(...Array.from({ length: 110 }, (_, at) => `old ${at}`));
    const sending = Array.from({ length: 20 }, (_, at) =>
      gateway.postal.sendMessage({
        message: { conversationId, payload: Buffer.from(`new ${at}`) },
      }),
    );
    const stream = await listen({ conversationId });
    await Promise.all(sending);

    const { messages } = await gateway.postal.getMessages({ conversationId, limit: 1000 });
    expect(new Set(messages.map(textOf)).size).toBe(130);
    await stream.gets(...messages.map(textOf));
  });

  test("a cursor that names no message fails the call itself", async () => {
    const subscription = gateway.postal.subscribeMessages({ cursor: `1-0-${"0".repeat(16)}` });
    await expect(subscription.ready).rejects.toMatchObject({ reason: "cursor_removed" });
  });
});

describe("outages", () => {
  test("what was mined while the chain was out of reach arrives when it is back, through a capped node", async () => {
    const { conversationId, post } = gateway.newConversation();
    await post("a");
    const stream = await listen({ conversationId });
    await stream.gets("a");

    gateway.proxy.intercept = outage;
    await expect(gateway.postal.getMessages({ conversationId })).rejects.toMatchObject({
      reason: "unavailable",
      retryable: true,
    });
    await post("b", "c");
    await gateway.anvil.client.mine({ blocks: 5 });
    await post("d");
    gateway.proxy.intercept = capLogRange(2);
    await stream.gets("a", "b", "c", "d");
  });

  test("a client whose socket is cut misses neither messages nor removals", async () => {
    const relay = await startTcpRelay(gateway.server.wsUrl);
    const client = createClient({ url: relay.url });
    onTestFinished(() => relay.close());
    const { conversationId, post } = gateway.newConversation();
    const stream = await listen({ conversationId, cursor: "latest" }, client.postalService);
    await post("a");
    const id = await gateway.anvil.client.snapshot();
    await post("b");
    await stream.gets("a", "b");

    relay.refusing = true;
    relay.cut();
    await gateway.anvil.client.revert({ id });
    await post("c");
    relay.refusing = false;
    await stream.gets("a", "b", "-b", "c");
    client.close();
  });
});

describe("reorgs", () => {
  test("delivered messages are taken back newest first, each with the cursor to resume from", async () => {
    const { client } = gateway.anvil;
    const { conversationId, post } = gateway.newConversation();
    await post("kept");
    const stream = await listen({ conversationId });
    const id = await client.snapshot();
    await post("a", "b");
    await post("c");
    await stream.gets("kept", "a", "b", "c");

    await gateway.unseen(async () => {
      await client.revert({ id });
      await post("d");
      await client.mine({ blocks: 2 });
    });
    await stream.gets("kept", "a", "b", "c", "-c", "-b", "-a", "d");
    const cursors = stream.items.map(({ cursor }) => cursor);
    expect(stream.items.slice(4, 7).map(({ resumeCursor }) => resumeCursor)).toEqual(
      cursors.slice(0, 3).reverse(),
    );
  });

  test("a replica that is a block behind is not taken for a reorg, but a chain that stays shorter is", async () => {
    const { client } = gateway.anvil;
    const { conversationId, post } = gateway.newConversation();
    const stream = await listen({ conversationId });
    const stale = await client.request({
      method: "eth_getBlockByNumber",
      params: ["latest", false],
    });
    const id = await client.snapshot();
    await post("a");
    await stream.gets("a");

    let polls = 0;
    gateway.proxy.intercept = ({ method, params: [block] }, forward) => {
      if (block === "latest") polls++;
      if (method !== "eth_getBlockByNumber" || polls > 3) return forward();
      return block === "latest"
        ? { result: stale }
        : Number(block) > Number(stale.number)
          ? { result: null }
          : forward();
    };
    await expect.poll(() => polls).toBeGreaterThan(4);
    await post("b");
    await stream.gets("a", "b");

    await client.revert({ id });
    await stream.gets("a", "b", "-b", "-a");
  });

  test("a reorg shallower than the confirmations is never shown", async () => {
    const { client } = gateway.anvil;
    const { postal } = await gateway.serve({ confirmations: 2 });
    const { conversationId, post } = gateway.newConversation();
    const stream = await listen({ conversationId }, postal);
    await post("kept");
    const id = await client.snapshot();
    await post("orphaned");
    await client.mine({ blocks: 1 });
    await stream.gets("kept");

    await client.revert({ id });
    await post("replacement");
    await client.mine({ blocks: 2 });
    await stream.gets("kept", "replacement");
  });

  test("through random posts and reorgs, a subscriber that heeds removals ends with the chain's messages", async () => {
    const { client } = gateway.anvil;
    const step = fc.record({
      undo: fc.constantFrom(0, 0, 1, 2, 3),
      messages: fc.nat(3),
      waits: fc.boolean(),
    });
    let removals = 0;

    const converges = async (steps) => {
      const { conversationId, post } = gateway.newConversation();
      const stream = await listen({ conversationId });
      const held = () => {
        const kept = [];
        for (const name of stream.seen()) {
          if (name === `-${kept.at(-1)}`) kept.pop();
          else kept.push(name);
        }
        return kept;
      };
      const blocks = [];
      const settled = () => expect.poll(held).toEqual(blocks.flatMap(({ texts }) => texts));
      for (const [at, { undo, messages, waits }] of steps.entries()) {
        const [undone] = blocks.splice(Math.max(0, blocks.length - undo));
        if (undone) await client.revert({ id: undone.id });
        const texts = Array.from({ length: messages }, (_, index) => `${at}.${index}`);
        blocks.push({ id: await client.snapshot(), texts });
        await post(...texts);
        if (waits) await settled();
      }
      await settled();
      removals += stream.items.filter(({ removed }) => removed).length;
    };
    await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 10 }), converges), {
      seed: 4,
      numRuns: 5,
      endOnFailure: true,
    });
    expect(removals).toBeGreaterThan(3);
  });
});
