import { afterEach, expect, test, vi } from "vitest";
import { Messenger } from "../src/index.ts";
import {
  copyOf,
  expectInStep,
  newAccount,
  reasons,
  refusal,
  texts,
  useWorld,
} from "./support/world.ts";

const world = useWorld();
afterEach(() => vi.useRealTimers());

const lower = ({ address }) => address.toLowerCase();
const travel = (ms) =>
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + ms, shouldAdvanceTime: true });

async function logLength({ inboxId }) {
  const { responses } = await world.gateway.client.identity.getIdentityUpdates({
    requests: [{ inboxId }],
  });
  return responses[0].updates.length;
}

async function packageCount({ installationId: installationKey }) {
  return (await world.gateway.client.mls.getKeyPackageHistory({ installationKey })).keyPackages
    .length;
}

test("reopening a store registers nothing, and needs no wallet or gateway", async () => {
  let alice = await world.person();
  const { installationId } = alice;
  for (let restart = 0; restart < 20; restart++) alice = await world.reopen(alice);
  expect([await logLength(alice), await packageCount(alice)]).toEqual([1, 1]);

  await (await alice.conversations.createGroup()).send("kept");
  alice = await world.reopen(alice, { account: undefined, url: "http://127.0.0.1:1" });
  const [group] = await alice.conversations.list();
  expect([alice.installationId, (await group.messages()).at(-1).content]).toEqual([
    installationId,
    "kept",
  ]);
  await refusal(group.sync(), "gateway_unavailable");
});

test("a store is refused to another's wallet, and a new one needs a wallet", async () => {
  await refusal(
    world.reopen(await world.person(), { account: newAccount() }),
    "store_owner_mismatch",
  );
  await refusal(world.person({ account: undefined }), "invalid_argument", "account");
  await refusal(world.person({ stor: "x" }), "invalid_argument", '"stor"');
});

test("a second installation joins conversations at a member's next message", async () => {
  const { people, groups } = await world.group(2);
  const laptop = await world.person({ account: people[1].account });
  expect(laptop.inboxId).toBe(people[1].inboxId);
  travel(6000);
  await groups[0].send("to both");
  const laptops = await copyOf(laptop, groups[0]);
  await laptops.send("from the laptop");
  expect(await texts(groups[1])).toEqual(["to both", "from the laptop"]);

  await people[1].inbox.revokeInstallations([laptop.installationId]);
  await refusal(laptops.updateInstallations(), "installation_revoked");
  await groups[0].updateInstallations();
  await groups[0].send("not for the laptop");
  expect(await texts(laptops)).toEqual(["to both", "from the laptop"]);
  await expectInStep(groups);
});

test("a full inbox says so, and the wallet alone can make room", async () => {
  const account = newAccount();
  const { url } = world.gateway;
  for (let count = 0; count < 10; count++) await world.person({ account });
  await refusal(world.person({ account }), "too_many_installations", "revokeInstallations");

  const { installationIds } = await Messenger.inboxInfo({ url, inbox: account.address });
  await Messenger.revokeInstallations({
    url,
    account,
    installationIds: installationIds.slice(0, 2),
  });
  const newest = await world.person({ account });
  expect((await newest.inbox.info()).installationIds).toEqual([
    ...installationIds.slice(2),
    newest.installationId,
  ]);
});

test("wallets are linked and unlinked, and recovery is handed over", async () => {
  const [alice, bob] = await world.people(2);
  const spare = newAccount();
  await alice.inbox.linkWallet(spare);
  expect((await world.person({ account: spare })).inboxId).toBe(alice.inboxId);
  await refusal(alice.inbox.linkWallet(bob.account), "address_in_use");

  await alice.inbox.changeRecoveryAddress(spare.address);
  await refusal(alice.inbox.unlinkWallet(spare.address), "not_recovery_address");
  await alice.inbox.unlinkWallet(alice.account.address, spare);
  expect(await bob.inboxInfo(alice.inboxId)).toMatchObject({
    recoveryAddress: lower(spare),
    addresses: [lower(spare)],
  });
  const asked = [spare.address, alice.account.address, "ab".repeat(32)];
  expect(await bob.canMessage(asked)).toEqual([true, false, false]);
});

test("a wallet that signs wrongly registers nothing", async () => {
  const account = { address: newAccount().address, signMessage: newAccount().signMessage };
  await refusal(world.person({ account }), "invalid_signature");
});

test.each([
  [
    "slips in an installation",
    "invalid_signature",
    /"installationPublicKey":"0x\w+"/,
    "installation",
  ],
  ["gives another's inbox for an address", "address_not_found", /"inboxIds":\["\w+"\]/, "inbox"],
])("a gateway that %s is not believed", async (_name, reason, pattern, lie) => {
  const [bob, mallory] = await world.people(2);
  const forged = {
    installation: `"installationPublicKey":"0x${mallory.installationId}"`,
    inbox: `"inboxIds":["${mallory.inboxId}"]`,
  };
  const lying = async (...request) =>
    new Response((await (await fetch(...request)).text()).replace(pattern, forged[lie]));
  const alice = await world.person({ url: world.gateway.url, fetch: lying });
  await refusal(alice.conversations.createDm(bob.account.address), reason);
});

test("key packages are renewed after use, and the old keys go a day later", async () => {
  const [alice, bob] = await world.people(2);
  const early = await alice.conversations.createGroup({ members: [bob.inboxId] });
  await bob.inbox.rotateKeyPackage();
  await copyOf(bob, early);
  expect(await packageCount(bob)).toBe(2);
  await expect.poll(() => packageCount(bob)).toBe(3);

  // A welcome for a package that has since been erased cannot be opened, even by us.
  const [welcome] = (
    await world.gateway.client.mls.queryWelcomeMessages({ installationKey: bob.installationId })
  ).messages;
  travel(25 * 3_600_000);
  await bob.conversations.sync();
  await world.gateway.client.mls.sendWelcomeMessages({
    messages: [{ ...pick(welcome), data: welcome.data.slice(1) }],
  });
  await bob.conversations.sync();
  expect(reasons(bob)).toEqual(["invalid_welcome"]);
  expect(bob.errors[0].message).toContain("no longer held");
});

const pick = ({ kind, installationKey, hpkePublicKey, wrapperAlgorithm }) => ({
  kind,
  installationKey,
  hpkePublicKey,
  wrapperAlgorithm,
});

test("a key package made on a fast clock can be used at once", async () => {
  const alice = await world.person();
  travel(60_000);
  const bob = await world.person();
  vi.useRealTimers();
  const group = await alice.conversations.createGroup({ members: [bob.inboxId] });
  await expectInStep([group, await copyOf(bob, group)]);
});
