import { type Chain, connectNode, requireContract } from "@postern/chain";
import { type Hex, quote, SetupError } from "@postern/rpc";
import type { Logger } from "pino";
import { didErrors } from "./definition.ts";
import { type Identifier, parseIdentifier } from "./identifier.ts";
import { Registry } from "./registry.ts";

/** A DID, and where it lives. */
export interface Subject extends Identifier {
  did: string;
  registry: Registry;
  chainId: number;
}

const chainIdsByName = new Map([
  ["mainnet", 1],
  ["optimism", 10],
  ["gno", 100],
  ["polygon", 137],
  ["ewc", 246],
  ["holesky", 17000],
  ["volta", 73799],
  ["sepolia", 11155111],
  ["aurora", 1313161554],
]);

function chainIdOf(network: string): number | undefined {
  return /^0x[\da-f]+$/.test(network) ? Number(network) : chainIdsByName.get(network);
}

/** The gateway's own chain, and any others that it resolves DIDs on. */
export class Networks {
  readonly own: Registry;
  readonly #others = new Map<string, Registry>();

  constructor(chain: Chain, specs: readonly string[], logger?: Logger) {
    this.own = new Registry(chain.node, requireContract(chain, "didRegistry"));
    for (const spec of specs) {
      const [, name, address, url] =
        /^([\w.:-]+)=(?:0x)?([\da-f]{40})@(.+)$/i.exec(spec.trim()) ?? [];
      if (!name || !address || !url) {
        throw new SetupError(
          "--did-network must be name=registry@url, with the registry's address in hex.",
        );
      }
      const network = name.toLowerCase();
      if (this.#others.has(network)) throw new SetupError(`--did-network names ${network} twice.`);
      const registry: Hex = `0x${address.toLowerCase()}`;
      this.#others.set(
        network,
        new Registry(connectNode(url, logger?.child({ network })), registry),
      );
    }
  }

  /** Throws `invalid_did` or `unknown_network`. */
  async locate(input: string): Promise<Subject> {
    const identifier = parseIdentifier(input);
    const { named, id } = identifier;
    const registry = named ? await this.#registryOf(named.network) : this.own;
    const chainId = await registry.node.chainId();
    const did = named?.did ?? `did:ethr:0x${chainId.toString(16)}:${id}`;
    return { ...identifier, did, registry, chainId };
  }

  async close(): Promise<void> {
    await Promise.all([...this.#others.values()].map(({ node }) => node.close()));
  }

  async #registryOf(network: string): Promise<Registry> {
    const wanted = chainIdOf(network);
    const named = this.#others.get(network);
    // A name that stands for a chain id is held to it, so that a wrong URL cannot answer for it.
    if (named && wanted === undefined) return named;

    let outage: unknown;
    const candidates =
      wanted === undefined ? [] : named ? [named] : [this.own, ...this.#others.values()];
    for (const registry of candidates) {
      try {
        if ((await registry.node.chainId()) === wanted) return registry;
      } catch (error) {
        outage = error;
      }
    }
    if (outage) throw outage;
    throw didErrors.unknown_network(
      `This gateway has no node for the network ${quote(network)}; a bare address resolves on its own chain`,
    );
  }
}
