import { expect, test } from "vitest";
import { Messenger } from "../src/index.ts";
import { readFrame } from "../src/mls/protection.ts";
import { turnRogue } from "./support/rogue.ts";
import { collect, reasons, texts, useWorld } from "./support/world.ts";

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
