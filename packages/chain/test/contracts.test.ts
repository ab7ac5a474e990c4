import { readFile } from "node:fs/promises";
import { compileSolidity, startTestChain } from "@postern/testing/chain";
import { getAbiItem, toEventSelector, toFunctionSelector, zeroAddress, zeroHash } from "viem";
import { expect, test } from "vitest";
import { conversationAbi } from "../src/index.ts";

test("the committed bytecode is what the Solidity source compiles to", async () => {
  const source = await readFile(new URL("../contracts/Conversation.sol", import.meta.url), "utf8");
  const { abi, bytecode } = await compileSolidity(source, "Conversation");
  expect(abi).toHaveLength(conversationAbi.length);
  await expect(
    `// Compiled from contracts/Conversation.sol by test/contracts.test.ts; vitest --update rewrites it.
export const conversationBytecode =
  "${bytecode}";
`,
  ).toMatchFileSnapshot("../src/contracts/conversation-bytecode.ts");
});

test("the selectors are those of XMTP's Conversation contract", () => {
  const item = (name) => getAbiItem({ abi: conversationAbi, name });
  const functions = ["sendMessage", "sendMessageSigned", "lastMessage", "nonce"];
  expect(functions.map((name) => toFunctionSelector(item(name)))).toEqual([
    "0x23c640e7",
    "0x559efc88",
    "0xcca0a227",
    "0x70ae92d2",
  ]);
  expect(toEventSelector(item("PayloadSent"))).toBe(
    "0xd2afa7ef453ac5d62ebf3223422dd06627763d7b5573e14b9312be7efb214dcd",
  );
});

test("the contract itself refuses the zero identity", async ({ onTestFinished }) => {
  const anvil = await startTestChain();
  onTestFinished(anvil.close);
  const call = {
    address: anvil.conversationContract,
    abi: conversationAbi,
    functionName: "sendMessageSigned",
  };
  const args = [zeroHash, "0x01", zeroAddress, 0, zeroHash, zeroHash];
  await expect(anvil.client.simulateContract({ ...call, args })).rejects.toThrow(
    "SignatureValidationFailed",
  );
});
