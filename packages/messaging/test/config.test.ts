import { ed25519 } from "@noble/curves/ed25519.js";
import { parseKeyPackage } from "@postern/protocol";
import { describe, expect, test } from "vitest";
import {
  ciphersuites,
  createConfigBuilder,
  joinConfigBuilder,
  signExternalRemoval,
} from "../src/index.ts";
import { readFrame } from "../src/mls/protection.ts";
import { turnRogue } from "./support/rogue.ts";
import { copyOf, expectInStep, reasons, refusal, texts, useWorld } from "./support/world.ts";

const world = useWorld();
const lastFrame = async (group) => readFrame((await world.rows(group)).at(-1).data);
const custom = (type) => ({ type, data: Uint8Array.of(0, 1, 2, 3) });

test("a built config is plain data, and a partial builder can be shared", async () => {
  const base = createConfigBuilder().paddingSize(100);
  const config = base.senderRatchet({ outOfOrderTolerance: 10 }).build();
  expect([base.build(), config.senderRatchet]).toEqual([
    { paddingSize: 100 },
    { outOfOrderTolerance: 10 },
  ]);
  expect(() => joinConfigBuilder().maxPastEpochs(-1)).toThrow("config.maxPastEpochs must be");

  const alice = await world.person();
  for (const _ of [1, 2]) {
    const group = await alice.conversations.createGroup({ config });
    expect((await group.inspect()).config).toEqual(config);
  }
});

test.each(ciphersuites.slice(1))("%s works among those who offer it", async (ciphersuite) => {
  const offering = { keyPackage: { ciphersuites: [ciphersuite] } };
  const { groups } = await world.group(3, { config: { ciphersuite } }, offering);
  await groups[1].send("hello");
  await groups[2].updateKeys();
  expect(await texts(groups[0])).toEqual(["hello"]);
  await expectInStep(groups);
  expect([(await groups[2].inspect()).ciphersuite, groups[2].isExtended]).toEqual([
    ciphersuite,
    true,
  ]);
  await refusal(
    groups[0].addMembers([(await world.person()).inboxId]),
    "incompatible_member",
    ciphersuite,
  );
});

describe("the wire format policy", () => {
  test.each([
    ["ciphertext", false],
    ["mixedCiphertext", false],
    ["plaintext", true],
    ["mixedPlaintext", true],
  ])("%s decides how commits go, and never messages", async (wireFormat, isPublic) => {
    const { groups } = await world.group(2, { config: { wireFormat } });
    await groups[1].updateKeys();
    expect(await lastFrame(groups[0])).toMatchObject({ contentType: "commit", isPublic });
    await groups[1].send("private");
    expect(await lastFrame(groups[0])).toMatchObject({
      contentType: "application",
      isPublic: false,
    });
    await expectInStep(groups);
  });

  test("a pure one refuses the other format", async () => {
    const { people, groups } = await world.group(2, { config: { wireFormat: "plaintext" } });
    await world.post(await (await turnRogue(people[1], groups[1])).commit({}));
    await groups[0].sync();
    expect([groups[0].epoch, reasons(people[0])]).toEqual([1n, ["invalid_commit"]]);
  });

  test("a joiner picks within a mixed one, and stays out if it would refuse commits", async () => {
    const alice = await world.person();
    const open = await world.person({ joinConfig: { wireFormat: "mixedPlaintext" } });
    const strict = await world.person({ joinConfig: { wireFormat: "ciphertext" } });
    const members = [open.inboxId, strict.inboxId];
    const group = await alice.conversations.createGroup({
      members,
      config: { wireFormat: "mixedCiphertext" },
    });
    await (await copyOf(open, group)).updateKeys();
    expect((await lastFrame(group)).isPublic).toBe(true);
    await strict.conversations.sync();
    expect([await strict.conversations.list(), reasons(strict)]).toEqual([[], ["invalid_welcome"]]);
  });
});

test("padding hides a message's length", async () => {
  const { groups } = await world.group(2, { config: { paddingSize: 512 } });
  const sizes = [];
  for (const length of [1, 200, 600]) {
    await groups[0].send("x".repeat(length));
    sizes.push((await lastFrame(groups[0])).message.privateMessage.ciphertext.length);
  }
  expect(sizes).toEqual([512, 512, 1024]);
  expect(await texts(groups[1])).toHaveLength(3);
});

test.each([
  [0, []],
  [1, ["1 late"]],
  [3, ["1 late", "2 late"]],
])("with %i past epochs, late messages read are %j", async (maxPastEpochs, expected) => {
  const { people, groups } = await world.group(2, { config: { maxPastEpochs } });
  const straggler = await turnRogue(people[1], groups[1]);
  for (const late of [1, 2]) {
    await groups[0].updateKeys();
    await world.post(await straggler.message(`${late} late`));
  }
  expect(await texts(groups[0])).toEqual(expected);
});

test("the sender ratchet's limits decide how far a message may lag or leap", async () => {
  const senderRatchet = { outOfOrderTolerance: 3, maximumForwardDistance: 10 };
  const { people, groups } = await world.group(2, { config: { senderRatchet } });
  const sender = await turnRogue(people[1], groups[1]);
  const sealed = [];
  for (let generation = 0; generation < 20; generation++)
    sealed.push(await sender.message(`${generation}`));
  for (const generation of [11, 5, 3, 2, 17, 16]) await world.post(sealed[generation]);
  expect(await texts(groups[0])).toEqual(["5", "3", "16"]);
});

test("those limits never apply to commits", async () => {
  const config = { senderRatchet: { maximumForwardDistance: 0 } };
  const { people, groups } = await world.group(2, { config });
  const sender = await turnRogue(people[1], groups[1]);
  await sender.skipHandshakeKey();
  await world.post(await sender.commit({}));
  await groups[0].sync();
  expect(groups[0].epoch).toBe(2n);
});

test("as many resumption PSKs are kept as asked for, and members share them", async () => {
  const alice = await world.person();
  const [bob, carol] = [
    await world.person({ joinConfig: { resumptionPsks: 1 } }),
    await world.person(),
  ];
  const members = [bob.inboxId, carol.inboxId];
  const group = await alice.conversations.createGroup({ members, config: { resumptionPsks: 2 } });
  await group.updateKeys();
  await group.updateKeys();
  const held = async (person) => (await (await copyOf(person, group)).inspect()).resumptionPsks;
  const mine = await held(await world.reopen(alice));
  expect(mine.map(({ epoch }) => epoch)).toEqual([2n, 3n]);
  expect([await held(bob), await held(carol)]).toEqual([mine.slice(1), []]);
});

test("without the ratchet tree extension, the tree travels beside the welcome", async () => {
  const metadataSize = async (ratchetTreeExtension) => {
    const { people, groups } = await world.group(2, { config: { ratchetTreeExtension } });
    await expectInStep(groups);
    const installationKey = people[1].installationId;
    const { messages } = await world.gateway.client.mls.queryWelcomeMessages({ installationKey });
    return messages[0].welcomeMetadata.length;
  };
  expect(await metadataSize(true)).toBeLessThan(30);
  expect(await metadataSize(false)).toBeGreaterThan(500);
});

test("a given group id is used, once", async () => {
  const groupId = Buffer.from("123e4567e89b");
  const { people, groups } = await world.group(2, { groupId });
  expect([groups[1].id, groups[1].isExtended]).toEqual([groupId.toString("hex"), true]);
  const stranger = await world.person();
  for (const person of [people[0], stranger]) {
    await refusal(person.conversations.createGroup({ groupId }), "conversation_exists");
  }
});

test("unknown extensions reach everyone, and last through commits", async () => {
  const keyPackage = {
    capabilities: { extensions: [0xf100] },
    leafExtensions: [custom(0xf200)],
    extensions: [custom(0xf300)],
  };
  const config = { groupContextExtensions: [custom(0xf100)], leafExtensions: [custom(0xf400)] };
  const { people, groups } = await world.group(2, { config }, { keyPackage });
  await groups[1].updateMetadata({ name: "Changed" });
  await groups[0].sync();

  const { groupContextExtensions, leaves } = await groups[0].inspect();
  expect(groupContextExtensions).toContainEqual(custom(0xf100));
  expect(leaves.map(({ extensions }) => extensions.at(-1))).toEqual([
    custom(0xf400),
    custom(0xf200),
  ]);
  const installationKeys = [people[1].installationId];
  const { keyPackages } = await world.gateway.client.mls.fetchKeyPackages({ installationKeys });
  expect(parseKeyPackage(keyPackages[0]).extensions.map(({ type }) => type)).toContain(0xf300);
  await refusal(
    groups[0].addMembers([(await world.person()).inboxId]),
    "incompatible_member",
    "0xf100",
  );
});

test.each([
  [{ extensions: [0xf100] }, "extension 0xf100"],
  [{ proposals: [0xf001] }, "proposal type 61441"],
  [{ credentials: [2] }, "credential type x509"],
])("requiring %j keeps out whoever lacks it", async (capabilities, lack) => {
  const config = { requiredCapabilities: capabilities };
  const { groups } = await world.group(2, { config }, { keyPackage: { capabilities } });
  await expectInStep(groups);
  await refusal(
    groups[1].addMembers([(await world.person()).inboxId]),
    "incompatible_member",
    lack,
  );
});

test("an external sender has a member removed, whatever the policy; nobody else can", async () => {
  const [other, moderator, stranger] = [1, 2, 3].map(() => ed25519.keygen());
  const externalSenders = [other, moderator].map(({ publicKey }) => ({
    signatureKey: publicKey,
    identity: Buffer.from("moderator"),
  }));
  const options = { permissions: { removeMember: "deny" }, config: { externalSenders } };
  const { people, groups } = await world.group(3, options);
  const { epoch, leaves } = await groups[0].inspect();
  const { leafIndex } = leaves.find(({ inboxId }) => inboxId === people[2].inboxId);
  const propose = async ({ secretKey }) => {
    const removal = { groupId: groups[0].id, epoch, leafIndex, senderIndex: 1, secretKey };
    await world.post(await signExternalRemoval(removal));
    await groups[1].sync();
    await groups[2].sync();
    return groups[2].isActive;
  };
  expect(await propose(stranger)).toBe(true);
  expect(await propose(moderator)).toBe(false);
  await expectInStep(groups.slice(0, 2));
});
