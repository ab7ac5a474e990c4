import { conversationAbi } from "@postern/chain";
import { createClient } from "@postern/client";
import { startServer } from "@postern/server";
import { startTestChain } from "@postern/testing/chain";
import { startNodeProxy } from "@postern/testing/node-proxy";
import { stringToHex } from "viem";
import { afterAll, afterEach, beforeAll } from "vitest";
import { createEthModule } from "../src/index.ts";

export const idOf = (name) => stringToHex(name, { size: 32 });

/** An anvil behind a proxy, and a gateway on it, for the tests of one file. */
export function useEthGateway() {
  const fixture = {
    /** Mines a block with one log, whose second topic is `idOf(name)`. */
    async emit(name, text) {
      const { client, conversationContract: address } = fixture.anvil;
      const args = [idOf(name), stringToHex(text)];
      const hash = await client.writeContract({
        address,
        abi: conversationAbi,
        functionName: "sendMessage",
        args,
        gas: 200_000n,
      });
      return client.waitForTransactionReceipt({ hash });
    },
  };

  beforeAll(async () => {
    fixture.anvil = await startTestChain();
    fixture.proxy = await startNodeProxy(fixture.anvil.url);
    const chain = await fixture.anvil.open({ url: fixture.proxy.url });
    fixture.server = await startServer({ modules: [createEthModule({ chain })], port: 0 });
    fixture.client = createClient({ url: fixture.server.wsUrl, retries: 0 });
  });
  afterEach(() => {
    fixture.proxy.intercept = undefined;
  });
  afterAll(async () => {
    fixture.client.close();
    await fixture.server.close();
    await fixture.anvil.close();
    fixture.proxy.close();
  });
  return fixture;
}
