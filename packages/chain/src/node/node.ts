import { type Hex, RpcError, rpcErrors } from "@postern/rpc";
import type { Logger } from "pino";
import {
  type Abi,
  type ContractFunctionArgs,
  type ContractFunctionName,
  type ContractFunctionReturnType,
  decodeFunctionResult,
  encodeFunctionData,
  numberToHex,
  type RpcBlock,
} from "viem";

/** The node's own answer to a call that it refused. */
export class NodeError extends RpcError {
  override readonly name = "NodeError";
}

export interface Transport {
  /** Throws `NodeError` if the node refuses the call, and `unavailable` if it does not answer. */
  request(method: string, params: readonly unknown[]): Promise<unknown>;
  close(): Promise<void>;
}

export interface Header {
  number: number;
  hash: Hex;
  parentHash: Hex;
  /** Unix seconds. */
  timestamp: number;
  /** The block as the node gave it. */
  raw: RpcBlock<"latest", false>;
}

/** It says no more than this, since a node's URL often holds an API key. */
export function chainUnavailable(): RpcError {
  return rpcErrors.unavailable("The chain is out of reach; try again shortly");
}

/** An Ethereum node, over any transport. */
export class ChainNode {
  readonly #transport: Transport;
  readonly #logger: Logger | undefined;
  #chainId: number | undefined;

  constructor(transport: Transport, logger?: Logger) {
    this.#transport = transport;
    this.#logger = logger;
  }

  /** For callers that handle the node's refusals, or pass them on. */
  request<Result>(method: string, ...params: unknown[]): Promise<Result> {
    return this.#transport.request(method, params) as Promise<Result>;
  }

  /** For calls that a healthy node never refuses, so that a refusal counts as an outage. */
  async read<Result>(method: string, ...params: unknown[]): Promise<Result> {
    try {
      return await this.request<Result>(method, ...params);
    } catch (error) {
      if (!(error instanceof NodeError)) throw error;
      this.#logger?.warn({ method, code: error.code }, `The node refused a read: ${error.message}`);
      throw chainUnavailable();
    }
  }

  async chainId(): Promise<number> {
    this.#chainId ??= Number(await this.read<Hex>("eth_chainId"));
    return this.#chainId;
  }

  async head(): Promise<Header> {
    const head = await this.header("latest");
    if (!head) throw chainUnavailable();
    return head;
  }

  /** Runs `read` against one head. A reorg can fail a read midway, so it then runs again. */
  async atHead<Result>(read: (head: Header) => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      const head = await this.head();
      try {
        return await read(head);
      } catch (error) {
        if (attempt === 3 || !rpcErrors.unavailable.is(error)) throw error;
        if ((await this.header(head.number))?.hash === head.hash) throw error;
      }
    }
  }

  /** Undefined past the end of the chain. */
  async header(block: number | "latest"): Promise<Header | undefined> {
    const raw = await this.read<Header["raw"] | null>("eth_getBlockByNumber", tagOf(block), false);
    if (!raw) return undefined;
    const { hash, parentHash } = raw;
    return { number: Number(raw.number), hash, parentHash, timestamp: Number(raw.timestamp), raw };
  }

  async readContract<const Of extends Abi, Name extends ContractFunctionName<Of, "view">>(
    contract: { address: Hex; abi: Of },
    functionName: Name,
    args: ContractFunctionArgs<Of, "view", Name>,
    block: number | "latest" = "latest",
  ): Promise<ContractFunctionReturnType<Of, "view", Name>> {
    const call = { abi: contract.abi as Abi, functionName: functionName as string };
    const input = encodeFunctionData({ ...call, args: args as unknown[] });
    const data = await this.read<Hex>(
      "eth_call",
      { to: contract.address, data: input },
      tagOf(block),
    );
    if (data === "0x")
      throw rpcErrors.unavailable(`The chain has no contract at ${contract.address}`);
    return decodeFunctionResult({ ...call, data }) as ContractFunctionReturnType<Of, "view", Name>;
  }

  close(): Promise<void> {
    return this.#transport.close();
  }
}

function tagOf(block: number | "latest"): string {
  return typeof block === "number" ? numberToHex(block) : block;
}
