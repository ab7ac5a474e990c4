import { keyPackage } from "@postern/testing/mls";
import { describe, expect, test } from "vitest";
import { codecs } from "../src/index.ts";
import { Store } from "../src/store/store.ts";
import {
  copyOf,
  expectInStep,
  newAccount,
  refusal,
  texts,
  updates,
  useWorld,
} from "./support/world.ts";

const world = useWorld();

test("the first example works as written, over HTTP", async () => {
  const [alice, bob, carol] = await world.people(3, { url: world.gateway.url });
  const group = await alice.conversations.createGroup({ members: [bob.inboxId], name: "Team" });
  const id = await group.send("hello");
  await bob.conversations.sync();
  const [joined] = await bob.conversations.list();
  await joined.sync();

  expect(joined.metadata.name).toBe("Team");
  expect((await joined.messages()).at(-1)).toMatchObject({
    id,
    senderInboxId: alice.inboxId,
    contentType: "xmtp.org/text:1.0",
    content: "hello",
    status: "published",
  });
  await group.addMembers([carol.inboxId]);
  await group.removeMembers([carol.inboxId]);
  await group.updateMetadata({ name: "Crew" });
  await expectInStep([group, joined]);
  expect([...alice.errors, ...bob.errors]).toEqual([]);
});

test("the gateway holds no plaintext", async () => {
  const { groups } = await world.group(2, { name: "a secret name" });
  await groups[0].send("a secret text");
  const stored = Buffer.concat((await world.rows(groups[0])).map(({ data }) => data));
  expect(stored.length).toBeGreaterThan(1000);
  expect(stored.includes("a secret")).toBe(false);
});

describe("membership", () => {
  test("a newcomer reads from its joining, and a removed member up to its removal", async () => {
    const { people, groups } = await world.group(2);
    const [mine, bobs] = groups;
    const carol = await world.person();
    await mine.send("before");
    await mine.addMembers([carol.inboxId]);
    // Bob has not synced, and must still reach Carol now and miss her later.
    await bobs.send("during");
    await mine.removeMembers([carol.inboxId]);
    await bobs.send("after");

    const carols = await copyOf(carol, mine);
    expect(await texts(carols)).toEqual(["during"]);
    expect(await texts(mine)).toEqual(["before", "during", "after"]);
    expect(carols.isActive).toBe(false);
    await refusal(carols.send("let me in"), "group_inactive");
    expect(await updates(bobs)).toMatchObject([
      { initiatedBy: people[0].inboxId, added: [people[1].inboxId] },
      { added: [carol.inboxId] },
      { removed: [carol.inboxId], left: [] },
    ]);
  });

  test("a message does not overtake a removal that was asked for first", async () => {
    const { people, groups } = await world.group(2);
    await Promise.all([
      groups[0].removeMembers([people[1].account.address]),
      groups[0].send("secret"),
    ]);
    expect([await texts(groups[0]), await texts(groups[1])]).toEqual([["secret"], []]);
  });

  test("someone added again while offline reads both of its spells", async () => {
    const [alice, bob] = await world.people(2);
    const group = await alice.conversations.createGroup({ members: [bob.inboxId] });
    await group.send("first");
    await group.removeMembers([bob.inboxId]);
    await group.send("unseen");
    await group.addMembers([bob.inboxId]);
    await group.send("second");

    const bobs = await copyOf(bob, group);
    expect(await texts(bobs)).toEqual(["first", "second"]);
    await bobs.send("back");
    await expectInStep([group, bobs]);
  });

  test("members go by address or inbox id, however it is spelt", async () => {
    const [alice, bob, carol] = await world.people(3);
    const members = [
      bob.account.address.slice(2).toUpperCase(),
      ` 0x${carol.inboxId}\n`,
      bob.inboxId,
    ];
    const group = await alice.conversations.createGroup({ members });
    expect(await group.members()).toMatchObject([
      { inboxId: alice.inboxId, role: "superAdmin", installationIds: [alice.installationId] },
      { inboxId: bob.inboxId, role: "member", addresses: [bob.account.address.toLowerCase()] },
      { inboxId: carol.inboxId },
    ]);
    await group.removeMembers([bob.account.address]);
    expect(await group.members()).toHaveLength(2);
  });

  test("a change that changes nothing posts nothing", async () => {
    const { people, groups } = await world.group(2, { name: "Same" });
    const [group] = groups;
    expect(await group.addMembers([people[1].inboxId])).toEqual({
      added: [],
      failedInstallations: [],
    });
    await group.removeMembers(["ab".repeat(32)]);
    await group.updateMetadata({ name: "Same" });
    await group.updateInstallations();
    expect(await world.rows(group)).toHaveLength(1);
  });

  test("a group that cannot be made leaves nothing behind", async () => {
    const alice = await world.person();
    const create = (members) => alice.conversations.createGroup({ members });
    const { address } = newAccount();
    await expect(create([address])).rejects.toMatchObject({
      reason: "address_not_found",
      details: { addresses: [address.toLowerCase()] },
    });
    await refusal(create(["ab".repeat(32)]), "inbox_not_found");
    await refusal(create(["bob"]), "invalid_argument", "options.members[0]");
    await refusal(alice.conversations.createGroup({ nam: "x" }), "invalid_argument", '"nam"');
    const crowd = Array.from({ length: 250 }, (_, index) => String(index).padStart(64, "0"));
    await refusal(create(crowd), "user_limit_exceeded", "251");
    expect(await alice.conversations.list()).toEqual([]);
    await refusal(alice.conversations.get("ab".repeat(16)), "conversation_not_found");
  });

  test("an installation with a bad key package is left out by name", async () => {
    const [alice, bob, carol] = await world.people(3);
    const spoilt = await world.person({ account: bob.account });
    await spoil(spoilt);
    const group = await alice.conversations.createGroup();
    expect(await group.addMembers([bob.inboxId])).toEqual({
      added: [bob.inboxId],
      failedInstallations: [
        {
          inboxId: bob.inboxId,
          installationId: spoilt.installationId,
          reason: expect.stringContaining("expired"),
        },
      ],
    });
    // Later welcomes and removals must still account for it.
    await group.addMembers([carol.inboxId]);
    await expectInStep([group, await copyOf(bob, group), await copyOf(carol, group)]);
    await group.removeMembers([bob.inboxId]);
    await expectInStep([group, await copyOf(carol, group)]);

    await spoil(bob);
    await refusal(group.addMembers([bob.inboxId]), "no_usable_key_package", "expired");
  });

  /** Gives the installation a key package that is sound but for its dates. */
  async function spoil(person) {
    await person.close();
    const store = await Store.open(person.settings.store);
    const { secretKey } = await store.get("installation");
    await store.close();
    const notAfter = Math.floor(Date.now() / 1000) + 3;
    const made = keyPackage({ secretKey, inboxId: person.inboxId, notAfter });
    await world.gateway.client.mls.uploadKeyPackage({ keyPackage: made.bytes });
    await expect.poll(() => Date.now() / 1000 >= notAfter).toBe(true);
  }
});

describe("leaving", () => {
  test("a super admin's next sync shows the leaver out", async () => {
    const { people, groups } = await world.group(3);
    const [mine, bobs, carols] = groups;
    await bobs.leave();
    await carols.sync();
    expect((await carols.members())[1]).toMatchObject({ isLeaving: true });

    await mine.sync();
    expect((await updates(carols)).at(-1)).toMatchObject({
      left: [people[1].inboxId],
      removed: [],
    });
    await bobs.sync();
    expect(bobs.isActive).toBe(false);

    await mine.addMembers([people[1].inboxId]);
    await copyOf(people[1], mine);
    await mine.sync();
    expect([bobs.isActive, bobs.consent]).toEqual([true, "unknown"]);
    expect(await mine.members()).toHaveLength(3);
  });

  test("is refused in a DM, alone, and as a super admin", async () => {
    const { people, groups } = await world.group(2);
    const [alice, bob] = people;
    await refusal((await alice.conversations.createDm(bob.inboxId)).leave(), "cannot_leave", "DM");
    await refusal((await alice.conversations.createGroup()).leave(), "cannot_leave", "only member");
    await refusal(groups[0].leave(), "cannot_leave", "demoted");
    await refusal(groups[0].removeMembers([alice.inboxId]), "invalid_argument", "leave()");
  });
});

describe("metadata", () => {
  test("reaches members, with an entry that says what changed", async () => {
    const { groups } = await world.group(2, { name: "Old", imageUrl: "https://example.com/a.png" });
    await groups[0].updateMetadata({ name: "\ufeffNew 🎉", attributes: { colour: "teal" } });
    expect((await updates(groups[1])).at(-1).metadata).toEqual([
      { field: "name", oldValue: "Old", newValue: "\ufeffNew 🎉" },
      { field: "colour", newValue: "teal" },
    ]);
    expect(groups[1].metadata).toEqual({
      name: "\ufeffNew 🎉",
      description: "",
      imageUrl: "https://example.com/a.png",
      appData: "",
      attributes: { colour: "teal" },
    });
  });

  test("is limited in bytes", async () => {
    const [group] = (await world.group(1)).groups;
    await group.updateMetadata({ name: "é".repeat(50) });
    await refusal(group.updateMetadata({ name: "é".repeat(51) }), "invalid_argument", "102 bytes");
  });
});

test("of commits that race, each is rebuilt until all have landed", async () => {
  const { groups } = await world.group(5, { permissions: "allMembers" });
  const fields = ["name", "description", "imageUrl", "appData"];
  await Promise.all([
    ...fields.map((field, index) => groups[index].updateMetadata({ [field]: field })),
    ...["a", "b", "c"].map((text) => groups[4].send(text)),
  ]);
  await expectInStep(groups);
  expect(groups[4].metadata).toMatchObject(Object.fromEntries(fields.map((it) => [it, it])));
  expect(await texts(groups[0])).toEqual(["a", "b", "c"]);
});

describe("DMs", () => {
  test("there is one for a pair, whoever asks and however often", async () => {
    const [alice, bob] = await world.people(2);
    const [dm, again] = await Promise.all([
      alice.conversations.createDm(bob.inboxId),
      alice.conversations.createDm(bob.account.address),
    ]);
    expect(again).toBe(dm);
    const bobs = await bob.conversations.createDm(alice.inboxId);
    expect([bobs.id, bobs.peerInboxId, dm.peerInboxId]).toEqual([
      dm.id,
      alice.inboxId,
      bob.inboxId,
    ]);
    await refusal(alice.conversations.createDm(alice.inboxId), "invalid_argument", "our own");
  });

  test("duplicates are stitched into one, which outlasts a restart", async () => {
    const [alice, bob] = await world.people(2);
    const [mine, bobs] = await Promise.all([
      alice.conversations.createDm(bob.inboxId),
      bob.conversations.createDm(alice.inboxId),
    ]);
    expect(mine.id).not.toBe(bobs.id);
    const first = await mine.send("one");
    await bobs.send("two");
    await Promise.all([alice.conversations.syncAll(), bob.conversations.syncAll()]);
    await mine.send("three");
    await bobs.send(codecs.reaction.of({ reference: first, content: "👍" }));

    const reopened = await world.reopen(alice);
    const [stitched, ...others] = await reopened.conversations.list();
    expect([stitched.id, others]).toEqual([mine.id, []]);
    expect(await reopened.conversations.get(bobs.id)).toBe(stitched);
    for (const dm of [stitched, bobs]) {
      expect(await texts(dm)).toEqual(["one", "two", "three"]);
      expect(await updates(dm)).toHaveLength(1);
      const [withReaction] = await dm.messagesWithReactions({
        contentTypes: [codecs.text],
        limit: 1,
      });
      expect(withReaction.reactions).toHaveLength(1);
    }
  });
});

test("consent starts unknown, follows the inbox, and filters lists", async () => {
  const { people, groups } = await world.group(2);
  const [alice, bob] = people;
  const dm = await copyOf(bob, await alice.conversations.createDm(bob.inboxId));
  expect([groups[0].consent, groups[1].consent, dm.consent]).toEqual([
    "allowed",
    "unknown",
    "unknown",
  ]);

  await groups[1].send("sending allows");
  await bob.consent.setInbox(alice.inboxId, "denied");
  expect([groups[1].consent, dm.consent]).toEqual(["allowed", "denied"]);

  const reopened = await world.reopen(bob);
  const ids = async (options) => (await reopened.conversations.list(options)).map(({ id }) => id);
  expect(await ids()).toEqual([groups[1].id]);
  expect(await ids({ consent: ["denied"], kind: "dm" })).toEqual([dm.id]);
});
