import { createClient } from "@postern/client";
import { startServer } from "@postern/server";
import { startTestChain, testAccount } from "@postern/testing/chain";
import { startNodeProxy } from "@postern/testing/node-proxy";
import { parseAbi, stringToHex } from "viem";
import { afterAll, afterEach, beforeAll } from "vitest";
import { createDidModule } from "../src/index.ts";

const ownerAbi = parseAbi([
  "function changeOwner(address identity, address newOwner)",
  "function addDelegate(address identity, bytes32 delegateType, address delegate, uint256 validity)",
  "function revokeDelegate(address identity, bytes32 delegateType, address delegate)",
  "function setAttribute(address identity, bytes32 name, bytes value, uint256 validity)",
  "function revokeAttribute(address identity, bytes32 name, bytes value)",
]);

export const day = 86_400;
export const label = (text) => stringToHex(text, { size: 32 });

/** An anvil behind a proxy, and a gateway on it, for the tests of one file. */
export function useDidGateway() {
  const cleanUps = [];
  let names = 0;

  const fixture = {
    /** Another gateway, with an empty cache. */
    async serve(options = {}, chainOptions = {}) {
      const chain = await fixture.anvil.open({ url: fixture.proxy.url, ...chainOptions });
      const server = await startServer({
        modules: [createDidModule({ chain, ...options })],
        port: 0,
      });
      const client = createClient({ url: server.url, retries: 0 });
      cleanUps.push(client.close, server.close);
      return { did: client.did, client, url: server.url };
    },

    /** A fresh identity, whose `write` goes straight to the registry as its owner. */
    async newIdentity() {
      const { anvil } = fixture;
      const account = testAccount(`identity ${names++}`);
      await anvil.fund(account.address);
      let owner = account;
      return {
        account,
        did: `did:ethr:0x7a69:${account.address.toLowerCase()}`,
        async write(functionName, ...args) {
          const call = {
            address: anvil.didRegistry,
            abi: ownerAbi,
            functionName,
            args: [account.address, ...args],
          };
          const hash = await anvil.client.writeContract({
            ...call,
            account: owner,
            gas: 3_000_000n,
          });
          if (await anvil.client.getAutomine())
            return anvil.client.waitForTransactionReceipt({ hash });
        },
        async handTo(newOwner) {
          await anvil.fund(newOwner.address);
          await this.write("changeOwner", newOwner.address);
          owner = newOwner;
        },
      };
    },

    resolve: (did, options) => fixture.did.resolveDid({ did, ...options }),
  };

  beforeAll(async () => {
    fixture.anvil = await startTestChain(["--order", "fifo"]);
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

/** The fragments of a list of ids, or of entries with ids. */
export function fragments(entries = []) {
  return entries.map((entry) => (entry.id ?? entry).split("#")[1]);
}
