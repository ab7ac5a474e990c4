import assert from "node:assert/strict";
import { createClient } from "@postern/client";
import { startTestChain, testAccount } from "@postern/testing/chain";
import { Resolver } from "did-resolver";
import { JsonRpcProvider } from "ethers";
import { getResolver } from "ethr-did-resolver";
import { parseAbi, stringToHex } from "viem";
import type { Scenario } from "../lab.ts";
import { cycle, inTurn, medianMs, rounds } from "../measure.ts";

const abi = parseAbi(["function setAttribute(address, bytes32, bytes, uint256)"]);
const changes = 20;
const perRound = 6;

type Resolve = (did: string) => Promise<{ didDocument: { service?: unknown[] } | null }>;

export const resolveDid: Scenario = async function* (lab) {
  const chain = await startTestChain();
  lab.onEnd(chain.close);

  /** Each change is in a block of its own. */
  async function didWithHistory(name: string): Promise<string> {
    const account = testAccount(name);
    await chain.fund(account.address);
    for (let nonce = 0; nonce < changes; nonce++) {
      const [key, value] = [stringToHex("did/svc/Inbox", { size: 32 }), `https://${nonce}.example`];
      const hash = await chain.client.writeContract({
        account,
        abi,
        address: chain.didRegistry,
        functionName: "setAttribute",
        args: [account.address, key, stringToHex(value), 10n ** 8n],
      });
      await chain.client.waitForTransactionReceipt({ hash });
    }
    return `did:ethr:0x7a69:${account.address.toLowerCase()}`;
  }
  const dids: string[] = [];
  while (dids.length < (rounds + 1) * perRound) dids.push(await didWithHistory(`${dids.length}`));

  const flags = [`--chain-url=${chain.url}`, `--did-registry=${chain.didRegistry}`];
  const client = createClient({ url: (await lab.gateway("--services=did", ...flags)).wsUrl });
  lab.onEnd(client.close);
  const ours: Resolve = (did) => client.did.resolveDid({ did });

  function reference(options: object): Resolve {
    const provider = new JsonRpcProvider(chain.url, 31337, { staticNetwork: true, ...options });
    lab.onEnd(() => provider.destroy());
    // The resolver's types name the CommonJS build of ethers, whose classes do not match these.
    const networks = [{ chainId: 31337, registry: chain.didRegistry, provider: provider as never }];
    const resolver = new Resolver(getResolver({ networks }));
    return (did) => resolver.resolve(did);
  }

  const timed = (resolve: Resolve, count: number, next: () => string) => () =>
    medianMs(count, async () => {
      assert.equal((await resolve(next())).didDocument?.service?.length, changes);
    });
  const unseen = () => {
    let index = 0;
    return () => cycle(dids, index++);
  };
  const seen = () => cycle(dids, 0);

  // By default ethers waits 10 ms before each request, to batch it. This takes that away.
  const tuned = reference({ batchMaxCount: 1, batchStallTime: 0, cacheTimeout: -1 });
  const cold = await inTurn(timed(ours, perRound, unseen()), timed(tuned, perRound, unseen()));
  yield {
    label: "Resolve a DID of 20 changes, cold",
    unit: "ms",
    ...cold,
    target: { atMost: 1 / 5 },
  };
  const warm = await inTurn(timed(ours, 50, seen), timed(tuned, 3, seen));
  yield { label: "The same, warm", unit: "ms", ...warm, target: { atMost: 1 / 20 } };
};
