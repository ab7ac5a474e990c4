import { createOfficialClient } from "@postern/testing/official";
import { ConsentState, GroupPermissionsOptions } from "@xmtp/node-sdk";
import { expect, test } from "vitest";
import { sharedNode } from "../support/node.ts";
import { createClients, synced, textsSeenBy } from "../support/official.ts";

const node = sharedNode();

test("group members talk, and one who is removed reads no further", async () => {
  const [alice, bob, carol] = await createClients(node, 3);
  const group = await alice.conversations.createGroup([bob.inboxId], { groupName: "Crew" });
  await group.sendText("before Carol");
  await group.addMembers([carol.inboxId]);
  await (await synced(carol, group)).sendText("from Carol");
  await group.removeMembers([bob.inboxId]);
  await group.sendText("after Bob");

  expect((await synced(carol, group)).name).toBe("Crew");
  expect(await textsSeenBy(alice, group)).toEqual(["before Carol", "from Carol", "after Bob"]);
  expect(await textsSeenBy(carol, group)).toEqual(["from Carol", "after Bob"]);
  expect(await textsSeenBy(bob, group)).toEqual(["before Carol", "from Carol"]);
});

test("a larger group is joined through welcome pointers", async () => {
  const [alice, ...others] = await createClients(node, 5);
  const group = await alice.conversations.createGroup(others.map(({ inboxId }) => inboxId));
  await group.sendText("hello, all");

  for (const member of others) {
    const installationKey = member.installationIdBytes;
    const { messages } = await node.mls.queryWelcomeMessages({ installationKey });
    expect(messages).toMatchObject([{ kind: "pointer", wrapperAlgorithm: "xwing" }]);
    expect(await textsSeenBy(member, group)).toEqual(["hello, all"]);
  }
});

test("a DM carries messages both ways, and syncAll finds them", async () => {
  const [alice, bob] = await createClients(node, 2);
  const dm = await alice.conversations.createDmWithIdentifier(bob.accountIdentifier);
  await dm.sendText("ping");
  await bob.conversations.syncAll();
  await bob.conversations.getDmByInboxId(alice.inboxId).sendText("pong");

  await alice.conversations.syncAll();
  expect((await dm.lastMessage()).content).toBe("pong");
  expect(await textsSeenBy(bob, dm)).toEqual(["ping", "pong"]);
});

test("one sync reads a backlog of more than a page", async () => {
  const [alice, bob] = await createClients(node, 2);
  const group = await alice.conversations.createGroup([bob.inboxId]);
  const texts = Array.from({ length: 110 }, (_, index) => `message ${index}`);
  for (const text of texts) await group.sendText(text, true);
  await group.publishMessages();
  expect(await textsSeenBy(bob, group)).toEqual(texts);
});

test("only an admin may rename an admin-only group, and a promotion takes effect", async () => {
  const [alice, bob] = await createClients(node, 2);
  const group = await alice.conversations.createGroup([bob.inboxId], {
    groupName: "Alice's",
    permissions: GroupPermissionsOptions.AdminOnly,
  });
  await expect((await synced(bob, group)).updateName("Bob's")).rejects.toThrow();
  expect((await synced(alice, group)).name).toBe("Alice's");

  await group.addAdmin(bob.inboxId);
  await (await synced(bob, group)).updateName("Ours");
  expect((await synced(alice, group)).name).toBe("Ours");
});

test("members who commit at the same moment end in one state", async () => {
  const [alice, bob] = await createClients(node, 2);
  const group = await alice.conversations.createGroup([bob.inboxId]);
  const bobs = await synced(bob, group);
  await Promise.all([group.updateName("Named"), bobs.updateDescription("Described")]);
  await bobs.sendText("still together");

  expect(await synced(alice, group)).toMatchObject({ name: "Named", description: "Described" });
  expect(await textsSeenBy(alice, group)).toEqual(["still together"]);
});

test("an admin publishes the commit log, and a member finds no fork in it", async () => {
  const [alice, bob] = await createClients(node, 2);
  const group = await alice.conversations.createGroup([bob.inboxId]);
  await group.updateName("Logged");
  (await synced(bob, group)).updateConsentState(ConsentState.Allowed);
  // The SDK tends the logs of allowed groups as it starts, and then only every five minutes.
  const restart = ({ signer, options }) =>
    createOfficialClient(node, { signer, dbPath: options.dbPath });

  await restart(alice);
  const readLog = async () => (await node.mls.queryCommitLog({ groupId: group.id })).entries;
  await expect.poll(async () => (await readLog()).length).toBeGreaterThanOrEqual(2);

  const bobs = await (await restart(bob)).conversations.getConversationById(group.id);
  await expect.poll(async () => (await bobs.debugInfo()).isCommitLogForked).toBe(false);
});
