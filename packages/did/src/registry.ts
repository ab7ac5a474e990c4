import { type ChainNode, type Header, LinkedLog, registryAbi } from "@postern/chain";
import { type Hex, rpcErrors } from "@postern/rpc";
import { pad } from "viem";
import { didErrors, type SigningState } from "./definition.ts";
import { decodeEvent, eventTopics, previousChange, type RegistryEvent } from "./events.ts";

const maxHistoryBytes = 2 * 1024 * 1024;

/** Deployments of the first registry, which signs attributes over the identity's own nonce. */
const legacyRegistries = [
  "0xdca7ef03e98e0dc2b855be647c39abe984fcf21b",
  "0x63ed58b671eed12bc1652845ba5b2cdfbff198e0",
];

/** An ERC-1056 registry on one chain. */
export class Registry {
  readonly node: ChainNode;
  readonly address: Hex;
  readonly #contract: { address: Hex; abi: typeof registryAbi };
  readonly #log: LinkedLog<RegistryEvent>;

  constructor(node: ChainNode, address: Hex) {
    this.node = node;
    this.address = address;
    this.#contract = { address, abi: registryAbi };
    this.#log = new LinkedLog({
      node,
      address,
      topics: (identity) => [eventTopics, pad(identity)],
      newest: (identity, block) => node.readContract(this.#contract, "changed", [identity], block),
      previous: previousChange,
      decode: decodeEvent,
      firstSpan: 2000,
    });
  }

  /** An identity's events up to `head`, oldest first. */
  async history(identity: Hex, head: Header): Promise<RegistryEvent[]> {
    let read = 0;
    const trail = await this.#log.trail(identity, head, ({ bytes }) => {
      read += bytes;
      return read > maxHistoryBytes;
    });
    if (trail.links.reduce((sum, { bytes }) => sum + bytes, 0) > maxHistoryBytes) {
      const message = `The history of ${identity} is past the limit of ${maxHistoryBytes} bytes`;
      throw didErrors.history_too_large(message);
    }
    const links = trail.links.filter(({ number }) => number <= head.number);
    return (await this.#log.events(identity, links)).flat();
  }

  async timestampOf(event: RegistryEvent): Promise<number> {
    if (event.timestamp === undefined) {
      const header = await this.node.header(Number(event.blockNumber));
      if (header?.hash !== event.blockHash) {
        throw rpcErrors.unavailable(`Block ${event.blockNumber} has left the chain; try again`);
      }
      event.timestamp = header.timestamp;
    }
    return event.timestamp;
  }

  async ownerOf(identity: Hex): Promise<Hex> {
    const owner = await this.node.readContract(this.#contract, "identityOwner", [identity]);
    return owner.toLowerCase() as Hex;
  }

  async signingState(identity: Hex, owner: Hex): Promise<SigningState> {
    const nonceOf = (signer: Hex) => this.node.readContract(this.#contract, "nonce", [signer]);
    const nonce = await nonceOf(owner);
    const attributeNonce = legacyRegistries.includes(this.address)
      ? await nonceOf(identity)
      : nonce;
    return { registry: this.address, identity, nonce, attributeNonce };
  }
}
