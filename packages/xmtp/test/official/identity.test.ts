import { toHex } from "@postern/rpc";
import { createOfficialClient, officialSigner } from "@postern/testing/official";
import { Client } from "@xmtp/node-sdk";
import { expect, test } from "vitest";
import { sharedNode } from "../support/node.ts";
import { createClients, synced, textsSeenBy } from "../support/official.ts";

const node = sharedNode();
const stateOf = ({ inboxId }) => node.identity.getInboxState({ inboxId });
const installationOf = (client) => toHex(client.installationIdBytes);

test("a registration shows on the services, and to other clients", async () => {
  const [alice, bob] = await createClients(node, 2);
  const address = alice.accountIdentifier.identifier;
  expect(await stateOf(alice)).toMatchObject({
    recoveryIdentifier: address,
    identifiers: [address],
    installations: [installationOf(alice)],
  });

  const stranger = officialSigner().getIdentifier();
  expect(await bob.canMessage([alice.accountIdentifier, stranger])).toEqual(
    new Map([
      [address, true],
      [stranger.identifier, false],
    ]),
  );
});

test("an unknown installation has no key package, and does not hide its neighbour's", async () => {
  const alice = await createOfficialClient(node);
  const unknown = "ab".repeat(32);
  const statuses = await alice.fetchKeyPackageStatuses([unknown, alice.installationId]);
  expect(statuses[unknown].lifetime).toBeUndefined();
  expect(statuses[alice.installationId].lifetime.notAfter).toBeGreaterThan(Date.now() / 1000);
});

test("a second installation joins the inbox, gets its messages, and can be revoked", async () => {
  const [phone, bob] = await createClients(node, 2);
  const laptop = await createOfficialClient(node, { signer: phone.signer });
  expect(laptop.inboxId).toBe(phone.inboxId);
  expect((await stateOf(phone)).installations).toEqual([phone, laptop].map(installationOf).sort());

  const group = await bob.conversations.createGroup([phone.inboxId]);
  await group.sendText("to both");
  expect(await textsSeenBy(phone, group)).toEqual(["to both"]);
  expect(await textsSeenBy(laptop, group)).toEqual(["to both"]);

  await phone.revokeInstallations([laptop.installationIdBytes]);
  expect((await stateOf(phone)).installations).toEqual([installationOf(phone)]);
  const later = await bob.conversations.createGroup([phone.inboxId]);
  expect(await synced(phone, later)).toBeDefined();
  expect(await synced(laptop, later)).toBeUndefined();
});

test("a linked wallet leads to the inbox until it is revoked", async () => {
  const [alice, bob] = await createClients(node, 2);
  const spare = officialSigner();
  await alice.unsafe_addAccount(spare, true);
  expect(await bob.fetchInboxIdByIdentifier(spare.getIdentifier())).toBe(alice.inboxId);

  await alice.removeAccount(spare.getIdentifier());
  expect(await bob.fetchInboxIdByIdentifier(spare.getIdentifier())).toBeNull();
  const [seenByBob] = await bob.preferences.fetchInboxStates([alice.inboxId]);
  expect(seenByBob.identifiers).toMatchObject([alice.accountIdentifier]);
});

test("a new recovery wallet revokes an installation, with no client of its own", async () => {
  const alice = await createOfficialClient(node);
  const heir = officialSigner();
  await alice.changeRecoveryIdentifier(heir.getIdentifier());
  expect((await stateOf(alice)).recoveryIdentifier).toBe(heir.getIdentifier().identifier);

  // Making a client has pointed "local" at this node.
  await Client.revokeInstallations(heir, alice.inboxId, [alice.installationIdBytes], "local");
  expect((await stateOf(alice)).installations).toEqual([]);
});
