import { startTestChain } from "@postern/testing/chain";
import { createContractWallet } from "@postern/testing/contract-wallet";
import { afterAll, expect, test } from "vitest";
import { copyOf, refusal, texts, useWorld } from "./support/world.ts";

const chain = await startTestChain();
afterAll(() => chain.close());
const world = useWorld({ walletChain: { 31337: chain.url } });

const accountOf = ({ id, chainId }, signer) => ({
  address: id,
  chainId,
  signMessage: ({ message }) => signer.signMessage(message),
});

test("a contract wallet that is not yet deployed registers, and only by its owner's hand", async () => {
  const [wallet, other] = [await createContractWallet(chain), await createContractWallet(chain)];
  await refusal(world.person({ account: accountOf(wallet, other) }), "invalid_signature");

  const [alice, bob] = [
    await world.person({ account: accountOf(wallet, wallet) }),
    await world.person(),
  ];
  const dm = await bob.conversations.createDm(wallet.id);
  await dm.send("hello, contract");
  expect(await texts(await copyOf(alice, dm))).toEqual(["hello, contract"]);
});
