import { compileSolidity, startTestChain, testAccount } from "@postern/testing/chain";
import { createOfficialClient, officialSigner } from "@postern/testing/official";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startNode } from "../support/node.ts";
import { textsSeenBy } from "../support/official.ts";

const walletSource = `
  pragma solidity ^0.8.0;
  contract Wallet {
    address immutable owner;
    constructor(address _owner) { owner = _owner; }
    function isValidSignature(bytes32 hash, bytes calldata sig) external view returns (bytes4) {
      address signer = ecrecover(hash, uint8(sig[64]), bytes32(sig[:32]), bytes32(sig[32:64]));
      return signer == owner ? this.isValidSignature.selector : bytes4(0);
    }
  }`;
const owner = testAccount("owner");

let chain;
let node;
let compiled;
beforeAll(async () => {
  [chain, compiled] = await Promise.all([
    startTestChain(),
    compileSolidity(walletSource, "Wallet"),
  ]);
  node = await startNode({ identity: { chains: { 31337: chain.url } } });
});
afterAll(async () => {
  await node?.close();
  await chain?.close();
});

/** A new contract wallet of `owner`'s, for which `account` signs. */
async function deployWallet(account) {
  const identifier = (await chain.deploy(compiled, [owner.address])).toLowerCase();
  const signer = officialSigner(account);
  return {
    ...signer,
    type: "SCW",
    getIdentifier: () => ({ ...signer.getIdentifier(), identifier }),
    getChainId: () => 31337n,
  };
}

test("a contract wallet registers, and others verify its log and message it", async () => {
  const signer = await deployWallet(owner);
  const alice = await createOfficialClient(node, { signer });
  const bob = await createOfficialClient(node);
  const dm = await bob.conversations.createDmWithIdentifier(signer.getIdentifier());
  await dm.sendText("hello, contract");
  expect(await textsSeenBy(alice, dm)).toEqual(["hello, contract"]);

  const { responses } = await node.identity.getIdentityUpdates({
    requests: [{ inboxId: alice.inboxId }],
  });
  const [{ createInbox }] = responses[0].updates[0].update.actions;
  expect(createInbox.initialIdentifierSignature.erc6492.blockNumber).toBe(
    await chain.client.getBlockNumber(),
  );
});

test("someone who does not own the wallet cannot register it", async () => {
  const signer = await deployWallet(testAccount("thief"));
  await expect(createOfficialClient(node, { signer })).rejects.toThrow(/signature/i);
  const identifiers = [signer.getIdentifier().identifier];
  expect(await node.identity.getInboxIds({ identifiers })).toEqual({ inboxIds: [null] });
});
