// Work that is done ahead of its check, for speed, counts for nothing until the check has passed.
import { rpcErrors } from "@postern/rpc";
import { expect, test } from "vitest";
import { Messenger } from "../src/index.ts";
import { readFrame } from "../src/mls/protection.ts";
import { turnRogue } from "./support/rogue.ts";
import { collect, copyOf, reasons, texts, useWorld } from "./support/world.ts";

const world = useWorld();

test("a forged signature in a long backlog is skipped unseen, and the rest is read once", async () => {
  const { people, groups } = await world.group(2);
  const rogue = await turnRogue(people[1], groups[1]);
  const honest = Array.from({ length: 40 }, (_, at) => `${at}`);
  for (const text of honest) {
    await world.post(await rogue.message(text));
    if (text !== "20") continue;
    const { state } = rogue;
    rogue.state = { ...state, signaturePrivateKey: new Uint8Array(32).fill(1) };
    await world.post(await rogue.message("forged"));
    rogue.state = state;
  }

  const streamed = collect(groups[0].streamMessages());
  expect(await texts(groups[0])).toEqual(honest);
  await expect.poll(() => streamed.map(({ content }) => content)).toEqual(honest);
  expect(reasons(people[0])).toEqual(["invalid_message"]);
});

test.each(["removed", "revoked"])(
  "a message that was encrypted before we heard of someone %s is never posted",
  async (how) => {
    const { people, groups } = await world.group(3);
    const [alices, bobs] = groups;
    await bobs.send("first");
    await alices.sync();
    const { inboxId, account, installationId } = people[2];
    const { url } = world.gateway;
    if (how === "removed") await alices.removeMembers([inboxId]);
    else await Messenger.revokeInstallations({ url, account, installationIds: [installationId] });
    const [before, { epoch }] = [(await world.rows(bobs)).length, bobs];

    await bobs.send("secret");
    const posted = (await world.rows(bobs)).slice(before).filter(({ isCommit }) => !isCommit);
    expect(posted.map(({ data }) => readFrame(data).epoch)).toEqual([epoch + 1n]);
    expect(await texts(alices)).toEqual(["first", "secret"]);
  },
);

test("a send posts and reads back in one request, and outlasts the refusal of either half", async () => {
  const requests = [];
  let refusesAt: number | undefined;
  async function spying(url, init) {
    const calls = [JSON.parse(init.body)].flat();
    requests.push(calls.map(({ method }) => method).join(" "));
    if (calls[0].method !== "mls_sendGroupMessages" || refusesAt === undefined)
      return fetch(url, init);
    const [{ id }] = calls.splice(refusesAt, 1);
    refusesAt = undefined;
    const answers = await (await fetch(url, { ...init, body: JSON.stringify(calls) })).json();
    const error = rpcErrors.overloaded("try again").toWire();
    return Response.json([...answers, { jsonrpc: "2.0", id, error }]);
  }
  const [alice, bob] = [
    await world.person({ url: world.gateway.url, fetch: spying }),
    await world.person(),
  ];
  const group = await alice.conversations.createGroup({ members: [bob.inboxId] });
  await group.send("first");

  requests.length = 0;
  await group.send("second");
  expect(requests.filter((it) => it.includes("GroupMessages"))).toEqual([
    "mls_queryGroupMessages",
    "mls_sendGroupMessages mls_queryGroupMessages",
  ]);
  for (const half of [0, 1]) {
    refusesAt = half;
    await group.send(`half ${half}`);
    expect(refusesAt).toBeUndefined();
  }
  expect(await texts(await copyOf(bob, group))).toEqual(["first", "second", "half 0", "half 1"]);
});
