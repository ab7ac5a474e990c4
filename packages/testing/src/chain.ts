import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  type Chain,
  type ChainOptions,
  deployContracts,
  openChain,
  startAnvil,
} from "@postern/chain";
import {
  type Abi,
  createTestClient,
  type Hex,
  http,
  keccak256,
  parseEther,
  publicActions,
  stringToHex,
  walletActions,
} from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { foundry } from "viem/chains";

/** The same key for the same name. */
export function testKey(name: string): Hex {
  return keccak256(stringToHex(`test ${name}`));
}

export function testAccount(name: string) {
  return privateKeyToAccount(testKey(name));
}

/**
 * A plain anvil with both contracts, standing in for a node given by URL. Unlike the development
 * chain it can be driven directly: `client` has viem's public, wallet and test actions, and a
 * funded account.
 */
export async function startTestChain(anvilFlags: string[] = []) {
  const anvil = await startAnvil(anvilFlags);
  const { url } = anvil;
  const account = testAccount("deployer");
  const settings = { chain: foundry, account, pollingInterval: 20, cacheTime: 0 };
  const client = createTestClient({ ...settings, mode: "anvil", transport: http(url) })
    .extend(publicActions)
    .extend(walletActions);
  const fund = (address: Hex) => client.setBalance({ address, value: parseEther("1000") });

  const relayKey = testKey("relay");
  await Promise.all([fund(account.address), fund(testAccount("relay").address)]);
  const { didRegistry, conversationContract } = await deployContracts({
    url,
    key: testKey("deployer"),
  });
  const opened: Chain[] = [];

  return {
    url,
    client,
    didRegistry,
    conversationContract,
    /** A funded key for the relay. */
    relayKey,
    fund,

    async deploy({ abi, bytecode }: Compiled, args: unknown[] = []): Promise<Hex> {
      const hash = await client.deployContract({ abi, bytecode, args });
      const { contractAddress } = await client.waitForTransactionReceipt({ hash });
      if (!contractAddress) throw new Error("The deployment made no contract");
      return contractAddress;
    },

    /** Mines in one block all the transactions that `send` makes. */
    async inOneBlock(send: () => Promise<unknown>): Promise<void> {
      await client.setAutomine(false);
      await send();
      await client.mine({ blocks: 1 });
      await client.setAutomine(true);
    },

    /** Opens it as the gateway would, with a relay that may spend. `close` closes these too. */
    async open(options: ChainOptions = {}): Promise<Chain> {
      const relay = { dailyBudget: parseEther("100"), callerQuota: 100_000, ...options.relay };
      const defaults = { url, didRegistry, conversationContract, relayKey, pollIntervalMs: 25 };
      const chain = await openChain({ ...defaults, ...options, relay });
      opened.push(chain);
      return chain;
    },

    async close(): Promise<void> {
      await Promise.all(opened.map((chain) => chain.close()));
      await anvil.stop();
    },
  };
}

export type TestChain = Awaited<ReturnType<typeof startTestChain>>;

/** The gateway's own development chain, in a folder that `close` removes. */
export async function startDevelopmentChain(options: ChainOptions = {}): Promise<Chain> {
  const dataDir = await mkdtemp(join(tmpdir(), "postern-chain-"));
  const chain = await openChain({ dataDir, ...options });
  return { ...chain, close: () => chain.close().then(() => rm(dataDir, { recursive: true })) };
}

export interface Compiled {
  abi: Abi;
  bytecode: Hex;
}

/** Compiles one contract of a Solidity source, to the same bytes on every machine. */
export async function compileSolidity(source: string, name: string): Promise<Compiled> {
  const { default: solc } = await import("solc");
  const settings = {
    // The last target without PUSH0, which some chains still lack.
    evmVersion: "paris",
    optimizer: { enabled: true, runs: 10_000 },
    metadata: { appendCBOR: false },
    outputSelection: { "*": { [name]: ["abi", "evm.bytecode.object"] } },
  };
  const input = { language: "Solidity", sources: { source: { content: source } }, settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  const contract = output.contracts?.source?.[name];
  if (contract) return { abi: contract.abi, bytecode: `0x${contract.evm.bytecode.object}` };
  const faults: { formattedMessage: string }[] = output.errors ?? [];
  throw new Error(`No contract ${name}\n${faults.map((each) => each.formattedMessage).join("")}`);
}
