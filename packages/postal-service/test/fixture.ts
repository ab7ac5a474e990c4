import { conversationAbi } from "@postern/chain";
import { createClient } from "@postern/client";
import { startServer } from "@postern/server";
import { startTestChain } from "@postern/testing/chain";
import { startNodeProxy } from "@postern/testing/node-proxy";
import { keccak256, stringToHex } from "viem";
import { afterAll, afterEach, beforeAll } from "vitest";
import { createPostalModule } from "../src/index.ts";

export const textOf = ({ payload }) => Buffer.from(payload).toString();

/** An anvil behind a proxy, and a gateway on it, for the tests of one file. */
export function usePostalGateway() {
  const cleanUps = [];
  let names = 0;

  const fixture = {
    /** Another gateway, with an empty cache. */
    async serve(options = {}, chainOptions = {}) {
      const chain = await fixture.anvil.open({ url: fixture.proxy.url, ...chainOptions });
      const modules = [createPostalModule({ chain, ...options })];
      const server = await startServer({ modules, port: 0 });
      const client = createClient({ url: server.wsUrl, retries: 0 });
      cleanUps.push(client.close, server.close);
      return { postal: client.postalService, client, server };
    },

    /** A fresh conversation, whose `post` mines its messages in one block, past the gateway. */
    newConversation() {
      const { anvil } = fixture;
      const conversationId = keccak256(stringToHex(`conversation ${names++}`));
      const call = {
        address: anvil.conversationContract,
        abi: conversationAbi,
        functionName: "sendMessage",
      };
      const post = (...texts) =>
        anvil.inOneBlock(async () => {
          for (const text of texts) {
            const gas = 100_000n + 50n * BigInt(text.length);
            await anvil.client.writeContract({
              ...call,
              args: [conversationId, stringToHex(text)],
              gas,
            });
          }
        });
      return { conversationId, post };
    },

    /** Runs `change` while the gateway cannot see the chain, so that it meets only the outcome. */
    async unseen(change) {
      let release;
      const changed = new Promise((resolve) => {
        release = resolve;
      });
      fixture.proxy.intercept = (_, forward) => changed.then(forward);
      await change();
      fixture.proxy.intercept = undefined;
      release();
    },
  };

  beforeAll(async () => {
    fixture.anvil = await startTestChain(["--order", "fifo", "--gas-limit", "300000000"]);
    fixture.proxy = await startNodeProxy(fixture.anvil.url);
    Object.assign(fixture, await fixture.serve());
  });
  afterEach(() => {
    fixture.proxy.intercept = undefined;
  });
  afterAll(async () => {
    for (const cleanUp of cleanUps) await cleanUp();
    await fixture.anvil.close();
    fixture.proxy.close();
  });
  return fixture;
}
