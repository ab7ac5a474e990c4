import { encodeIdentityUpdate } from "@postern/protocol";
import {
  createPasskey,
  createRegistration,
  createWallet,
  signUpdate,
} from "@postern/testing/identity";
import { keyPackage, randomId } from "@postern/testing/mls";
import { expect, test } from "vitest";
import { status } from "./support/grpc.ts";
import { sharedNode } from "./support/node.ts";

const node = sharedNode();
const publish = (update) =>
  node.grpc.identity.publishIdentityUpdate({ update: encodeIdentityUpdate(update) });

test("key packages come by position, with empty entries for unknown keys", async () => {
  const { bytes, installationKey } = keyPackage();
  const registration = await node.grpc.mls.registerInstallation({ keyPackage: { data: bytes } });
  expect(registration.installationKey).toEqual(installationKey);

  const none = new Uint8Array();
  const { keyPackages } = await node.grpc.mls.fetchKeyPackages({
    installationKeys: [installationKey, randomId(32), none, installationKey],
  });
  expect(keyPackages.map(({ data }) => data)).toEqual([bytes, none, none, bytes]);
});

test("inbox ids echo each identifier and kind, and are unset where there is none", async () => {
  const { wallet, inboxId, update } = await createRegistration();
  const passkey = createPasskey();
  await publish(update);
  await publish(await signUpdate(inboxId, [{ add: passkey, by: wallet }]));

  const queries = [
    { identifier: "not an address", identifierKind: 1 },
    { identifier: wallet.id, identifierKind: 0 },
    { identifier: createWallet().id, identifierKind: 1 },
    { identifier: passkey.id.slice(2), identifierKind: 2 },
    { identifier: `0x${wallet.id.slice(2).toUpperCase()}`, identifierKind: 1 },
  ];
  const { answers } = await node.grpc.identity.getInboxIds({ queries });
  expect(answers).toMatchObject(queries);
  const found = answers.map((answer) => answer.inboxId);
  expect(found).toEqual([undefined, inboxId, undefined, inboxId, inboxId]);
});

test("identity logs come by position, each after its own sequence id", async () => {
  const { wallet, inboxId, update } = await createRegistration();
  const addition = await signUpdate(inboxId, [{ add: createWallet(), by: wallet }]);
  const { sequenceId } = await node.identity.publishIdentityUpdate({ update });
  await publish(addition);

  const queries = [{ inboxId }, { inboxId: "abc" }, { inboxId, sequenceId }];
  const { logs } = await node.grpc.identity.getIdentityUpdates({ queries });
  const [first, second] = [update, addition].map((each) => ({
    update: encodeIdentityUpdate(each),
  }));
  expect(logs).toMatchObject([
    { inboxId, entries: [{ ...first, sequenceId }, second] },
    { inboxId: "abc", entries: [] },
    { inboxId, entries: [second] },
  ]);
});

test("a refused identity update is worded as libxmtp words it", async () => {
  const { inboxId, update } = await createRegistration();
  await publish(update);
  const intrusion = await signUpdate(inboxId, [{ add: createWallet(), by: createWallet() }]);
  await expect(publish(intrusion)).rejects.toMatchObject(
    status("InvalidArgument", "Missing existing member"),
  );
});

test("a wallet signature that cannot be checked is invalid, with the reason", async () => {
  const accountId = `eip155:1:${createWallet().id}`;
  const { verdicts } = await node.grpc.identity.verifySmartContractWalletSignatures({
    signatures: [
      { accountId, hash: randomId(31), signature: randomId(65) },
      { accountId: "nonsense", hash: randomId(32), signature: randomId(65) },
    ],
  });
  expect(verdicts).toMatchObject([
    { isValid: false, error: "hash must be 32 bytes" },
    { isValid: false, error: expect.stringContaining("eip155") },
  ]);
});
