import type { Hex } from "@postern/rpc";
import { parseAbi } from "viem";
import { type ChainNode, NodeError } from "../node/node.ts";

/** EIP-1559 fees, or a plain price where the chain has no base fee. */
export type Fees =
  | { maxFeePerGas: bigint; maxPriorityFeePerGas: bigint; gasPrice?: undefined }
  | { gasPrice: bigint; maxFeePerGas?: undefined };

/** OP Stack chains also charge for posting a transaction to L1, at the price that this quotes. */
const gasPriceOracle = {
  address: "0x420000000000000000000000000000000000000F",
  abi: parseAbi(["function getL1FeeUpperBound(uint256 size) view returns (uint256)"]),
} as const;

/** The fields of a transaction other than its data come to less than this. */
const envelopeBytes = 128;

/** A stuck transaction is never bid up past this multiple of the going price. */
const maxBidFactor = 4n;

export function ceilingOf(fees: Fees): bigint {
  return fees.maxFeePerGas ?? fees.gasPrice;
}

/** Fees that nodes take as a replacement for `old`, or undefined if those would be too dear. */
export function outbid(old: Fees, market: Fees): Fees | undefined {
  // Nodes want a tenth more on both fees.
  const raise = (was: bigint, going: bigint) => {
    const least = was + was / 4n + 1n;
    return going > least ? going : least;
  };
  const ceiling = raise(ceilingOf(old), ceilingOf(market));
  if (ceiling > ceilingOf(market) * maxBidFactor) return undefined;
  if (old.gasPrice !== undefined || market.gasPrice !== undefined) return { gasPrice: ceiling };
  const tip = raise(old.maxPriorityFeePerGas, market.maxPriorityFeePerGas);
  return { maxFeePerGas: ceiling, maxPriorityFeePerGas: tip };
}

export class Pricing {
  readonly #node: ChainNode;
  #quote: Promise<Fees> | undefined;
  #hasOracle: boolean | undefined;

  constructor(node: ChainNode) {
    this.#node = node;
  }

  /** The going fees. Callers that ask together share one quote. */
  market(): Promise<Fees> {
    this.#quote ??= this.#fetchQuote().finally(() => {
      this.#quote = undefined;
    });
    return this.#quote;
  }

  /** The most that posting `data` to L1 should cost: nothing off the OP Stack. */
  async l1Fee(data: Hex): Promise<bigint> {
    this.#hasOracle ??=
      (await this.#node.read("eth_getCode", gasPriceOracle.address, "latest")) !== "0x";
    if (!this.#hasOracle) return 0n;
    const size = BigInt(data.length / 2 + envelopeBytes);
    return 2n * (await this.#node.readContract(gasPriceOracle, "getL1FeeUpperBound", [size]));
  }

  async #fetchQuote(): Promise<Fees> {
    const [head, tip] = await Promise.all([
      this.#node.head(),
      this.#node.request<Hex>("eth_maxPriorityFeePerGas").catch((error) => {
        if (!(error instanceof NodeError)) throw error;
      }),
    ]);
    const baseFee = head.raw.baseFeePerGas;
    if (!baseFee || !tip) return { gasPrice: BigInt(await this.#node.read<Hex>("eth_gasPrice")) };
    return { maxFeePerGas: 2n * BigInt(baseFee) + BigInt(tip), maxPriorityFeePerGas: BigInt(tip) };
  }
}
