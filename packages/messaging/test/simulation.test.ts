// Eight clients send and commit at once, while their calls are dropped, their replies are lost and
// they crash between any two steps. Choices follow the seed; timing is left to the machine.

import { expect, test } from "vitest";
import { codecs } from "../src/index.ts";
import { readFrame } from "../src/mls/protection.ts";
import { Actor } from "./support/actor.ts";
import { Random } from "./support/random.ts";
import { expectInStep, useWorld } from "./support/world.ts";

const world = useWorld();
const size = { actors: 8, phases: 6, stepsPerPhase: 14 };
const seeds = process.env.SIMULATION_SEEDS?.split(",").map(Number) ?? [1, 2];

test.each(seeds)("seed %i ends in agreement, with each message read once", async (seed) => {
  const actors = await Promise.all(
    Array.from({ length: size.actors }, (_, index) =>
      Actor.start(world, new Random(seed * 100 + index)),
    ),
  );
  // The founder is a super admin, so it is never removed and its transcript is the reference.
  const [founder, ...others] = actors;
  const members = others.slice(0, 5).map(({ inboxId }) => inboxId);
  const { id } = await founder.messenger.conversations.createGroup({
    members,
    permissions: "allMembers",
  });
  const acknowledged = new Set();
  let sent = 0;

  async function settle() {
    for (const _ of [1, 2, 3]) for (const actor of actors) await actor.recover();
  }

  for (let phase = 0; phase < size.phases; phase++) {
    await settle();
    const present = new Set(
      (await (await founder.find(id)).members()).map(({ inboxId }) => inboxId),
    );
    const inside = others.filter(({ inboxId }) => present.has(inboxId));
    const outside = others.filter(({ inboxId }) => !present.has(inboxId));

    const step = async (actor, group) => {
      const { random } = actor;
      const roll = random.next();
      if (roll < 0.04 && inside.length > 0)
        return group.removeMembers([random.pick(inside).inboxId]);
      if (roll < 0.14 && outside.length > 0)
        return group.addMembers([random.pick(outside).inboxId]);
      if (roll < 0.22) return group.updateMetadata({ name: `${random.next()}` });
      if (roll < 0.26) return group.updateKeys();
      if (roll < 0.34) return actor.messenger.conversations.syncAll();
      const text = `${sent++}`;
      if (roll < 0.5) await group.sendOptimistic(text);
      else await group.send(text).then(() => acknowledged.add(text));
    };
    await Promise.all(actors.map((actor) => actor.act(id, size.stepsPerPhase, step)));
  }
  await settle();

  const groups = await Promise.all(actors.map((actor) => actor.find(id)));
  const reference = await groups[0].messages({ status: "published" });
  const finalMembers = (await groups[0].members()).map(({ inboxId }) => inboxId);
  const active = actors.filter((_, index) => groups[index]?.isActive);
  expect(active.map(({ inboxId }) => inboxId).sort()).toEqual(finalMembers.sort());
  await expectInStep(groups.filter((group) => group?.isActive));

  const rows = await world.rows({ id });
  const epochAt = new Map(rows.map((row) => [row.id, readFrame(row.data).epoch]));
  const texts = reference.filter((message) => codecs.text.is(message));
  expect(texts.map(({ content }) => content)).toEqual(expect.arrayContaining([...acknowledged]));

  for (const [index, actor] of actors.entries()) {
    const held = (await groups[index]?.messages({ contentTypes: [codecs.text] })) ?? [];
    const read = held.filter(({ status }) => status === "published").map(({ content }) => content);
    expect(held.filter(({ status }) => status === "unpublished")).toEqual([]);
    expect(new Set(read).size).toBe(read.length);
    expect(texts.map(({ content }) => content)).toEqual(expect.arrayContaining(read));

    const spells =
      index === 0 ? [{ epoch: 0n, until: Infinity }] : spellsOf(actor, reference, epochAt);
    for (const { content, sequenceId, senderInboxId, id: messageId } of texts) {
      const isWithin = (row) =>
        spells.some(({ epoch, until }) => epochAt.get(row) >= epoch && row < until);
      // A message that landed late is sent again, and a newcomer may read that copy.
      const sender = actors.find(({ inboxId }) => inboxId === senderInboxId);
      const lastCopy = await sender.messenger.conversations.findMessage(messageId);
      const isEntitled = isWithin(sequenceId) || isWithin(lastCopy.sequenceId);
      expect([content, read.includes(content)]).toEqual([content, isEntitled]);
    }
  }

  // The run means nothing unless all this really happened.
  const total = (name) => actors.reduce((sum, { tally }) => sum + tally[name], 0);
  expect(texts.length).toBeGreaterThan(150);
  expect(groups[0].epoch).toBeGreaterThan(30n);
  expect(rows.filter(({ isCommit }) => isCommit).length).toBeGreaterThan(Number(groups[0].epoch));
  for (const fault of ["crashes", "droppedCalls", "lostReplies"])
    expect(total(fault)).toBeGreaterThan(10);
});

/** Each time that the actor was a member: the epoch that it joined in, and the row that removed it. */
function spellsOf({ inboxId }, transcript, epochAt) {
  const spells = [];
  for (const { content, sequenceId } of transcript.filter((it) => codecs.groupUpdated.is(it))) {
    if (content.added.includes(inboxId))
      spells.push({ epoch: epochAt.get(sequenceId) + 1n, until: Infinity });
    if (content.removed.includes(inboxId)) spells.at(-1).until = sequenceId;
  }
  return spells;
}
