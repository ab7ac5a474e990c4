import { rpcErrors } from "@postern/rpc";
import type { Logger } from "pino";
import {
  BaseError,
  type Client,
  createClient,
  encodeDeployData,
  erc6492SignatureValidatorAbi,
  erc6492SignatureValidatorByteCode,
  type Hex,
  http,
  numberToHex,
} from "viem";

/** An HTTP endpoint, or a viem client. */
export type ChainEndpoint = string | Pick<Client, "request">;

/** How nodes word a call that ran and failed, as against one that they could not run. */
const executionFailure =
  /revert|out ?of ?gas|invalid ?(fe)?opcode|invalid ?jump|stack (under|over)flow|vm (execution )?error|initcode/i;

/** Only a JSON-RPC error counts: a proxy's error page may happen to use the same words. */
function isExecutionFailure(error: unknown): boolean {
  const hasCode = (cause: unknown) => typeof (cause as { code?: unknown })?.code === "number";
  return (
    error instanceof BaseError && !!error.walk(hasCode) && executionFailure.test(error.details)
  );
}

/** One chain, asked about its contract wallets. Any doubt about an answer is `unavailable`. */
export class WalletChain {
  readonly #expectedId: bigint | undefined;
  readonly #client: Pick<Client, "request">;
  readonly #logger: Logger;
  #confirmedId: bigint | undefined;

  /** Without `expectedId`, it is whichever chain the endpoint says it is. */
  constructor(endpoint: ChainEndpoint, logger: Logger, expectedId?: bigint) {
    this.#expectedId = expectedId;
    this.#logger = logger;
    this.#client =
      typeof endpoint === "string"
        ? createClient({ transport: http(endpoint, { retryCount: 1, timeout: 5000 }) })
        : endpoint;
  }

  chainId(): Promise<bigint> {
    return this.#ask(async (chainId) => chainId);
  }

  latestBlock(): Promise<bigint> {
    return this.#ask(async () => BigInt(await this.#client.request({ method: "eth_blockNumber" })));
  }

  /**
   * Runs the ERC-6492 validator as creation code, which covers deployed and undeployed wallets.
   * viem's `verifyHash` does the same, but answers false when the call fails for any reason.
   */
  isValid(address: Hex, hash: Hex, signature: Hex, blockNumber: bigint): Promise<boolean> {
    const data = encodeDeployData({
      abi: erc6492SignatureValidatorAbi,
      bytecode: erc6492SignatureValidatorByteCode,
      args: [address, hash, signature],
    });
    return this.#ask(async () => {
      try {
        const params: [{ data: Hex }, Hex] = [{ data }, numberToHex(blockNumber)];
        const answer = await this.#client.request({ method: "eth_call", params });
        // A node that cannot run the call sometimes answers with nothing, and no error.
        if (answer !== "0x00" && answer !== "0x01") throw new BaseError("It gave no verdict.");
        return answer === "0x01";
      } catch (error) {
        if (isExecutionFailure(error)) return false;
        throw error;
      }
    });
  }

  async #ask<Answer>(question: (chainId: bigint) => Promise<Answer>): Promise<Answer> {
    try {
      this.#confirmedId ??= await this.#confirmChainId();
      return await question(this.#confirmedId);
    } catch (error) {
      // viem's full messages hold the endpoint's URL, and so its API key.
      const fault = error instanceof BaseError ? error.shortMessage : "Its answer was unreadable.";
      const chainId = (this.#confirmedId ?? this.#expectedId)?.toString();
      this.#logger.warn({ chainId, fault }, "a contract wallet's chain did not answer");
      if (!chainId) throw rpcErrors.unavailable("the gateway's chain is out of reach");
      const message = `chain ${chainId} is out of reach, or does not have that block`;
      throw rpcErrors.unavailable(message, { chainId });
    }
  }

  /** The same address can have another owner on another chain. */
  async #confirmChainId(): Promise<bigint> {
    const actual = BigInt(await this.#client.request({ method: "eth_chainId" }));
    if (actual === (this.#expectedId ?? actual)) return actual;
    throw new BaseError(`Its endpoint serves chain ${actual}.`);
  }
}
