// A front's subscribers that are at the same place share one stream from the upstream.

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { toHex } from "@postern/client";
import { startTestGateway } from "@postern/testing/gateway";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { startGateway } from "../src/index.ts";

let [upstream, front] = [];
beforeAll(async () => {
  upstream = await startTestGateway({ services: ["mls"] });
  front = await startGateway({ port: 0, services: [], upstream: { mls: upstream.url } });
});
afterAll(() => front.close().then(() => upstream.close()));

async function upstreamStreams() {
  const text = await (await fetch(`${upstream.url}/metrics`)).text();
  return Number(/^postern_subscriptions (\d+)/m.exec(text)[1]);
}

async function write(groupId, count, bytes = 16) {
  const messages = Array.from({ length: count }, () => ({
    data: groupMessage(groupId, { payload: randomBytes(bytes) }),
  }));
  return (await upstream.client.mls.sendGroupMessages({ messages })).messages.map(({ id }) => id);
}

/** A bare socket, so that no client's resuming can hide a gap or a repeat. */
async function subscribe(groupId, cursor = "latest") {
  const socket = new WebSocket(front.url.replace("http", "ws"));
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  const params = { filters: [{ groupId: toHex(groupId), cursor: String(cursor) }] };
  socket.send(
    JSON.stringify({ jsonrpc: "2.0", id: 1, method: "mls_subscribeGroupMessages", params }),
  );
  const ids = [];
  socket.on("message", (frame) => {
    const item = JSON.parse(frame).params?.result;
    if (item) ids.push(BigInt(item.id));
  });
  await once(socket, "message");
  return { socket, ids };
}

test("each gets every item once, whenever it joins and whoever leaves", async () => {
  const [groupId, otherId] = [randomGroupId(), randomGroupId()];
  const written = await write(groupId, 2);
  const [first, second] = [await subscribe(groupId), await subscribe(groupId)];
  written.push(...(await write(groupId, 2)));
  await expect.poll(() => second.ids).toEqual(written.slice(2));
  const late = await subscribe(groupId);
  expect(await upstreamStreams()).toBe(1);

  const [behind, other] = [await subscribe(groupId, written[0]), await subscribe(otherId)];
  first.socket.terminate();
  for (let round = 0; round < 20; round++) written.push(...(await write(groupId, 1)));
  await expect
    .poll(() => [second.ids, late.ids, behind.ids, other.ids])
    .toEqual([written.slice(2), written.slice(4), written.slice(1), []]);

  for (const { socket } of [second, late, behind, other]) socket.terminate();
  await expect.poll(upstreamStreams).toBe(0);
});

test.each([0, 1])(
  "subscriber %i of two stalls, holds up nobody, and misses nothing",
  async (at) => {
    const groupId = randomGroupId();
    const both = [await subscribe(groupId), await subscribe(groupId)];
    const [stalled, eager] = [both[at], both[1 - at]];
    stalled.socket.pause();
    const written = [];
    // More than the kernel and the front will hold for one reader.
    for (let round = 0; round < 20; round++) written.push(...(await write(groupId, 8, 100_000)));
    await expect.poll(() => eager.ids).toEqual(written);
    await expect.poll(upstreamStreams).toBe(1);

    stalled.socket.resume();
    await expect.poll(() => stalled.ids).toEqual(written);
  },
);
