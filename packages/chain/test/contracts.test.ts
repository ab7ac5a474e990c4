import { readFile } from "node:fs/promises";
import { compileSolidity } from "@postern/testing/chain";
import { expect, test } from "vitest";

test("the committed bytecode is what the Solidity source compiles to", async () => {
  const source = await readFile(new URL("../contracts/Conversation.sol", import.meta.url), "utf8");
  const { bytecode } = await compileSolidity(source, "Conversation");
  await expect(
    `// Compiled from contracts/Conversation.sol by test/contracts.test.ts; vitest --update rewrites it.
export const conversationBytecode =
  "${bytecode}";
`,
  ).toMatchFileSnapshot("../src/contracts/conversation-bytecode.ts");
});
