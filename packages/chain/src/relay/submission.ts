import type { Hex } from "@postern/rpc";
import { keccak256, type LocalAccount, type RpcTransactionReceipt } from "viem";
import { relayErrors } from "../errors.ts";
import { type ChainNode, NodeError } from "../node/node.ts";
import { ceilingOf, type Fees } from "./pricing.ts";

/** With no `to`, `data` creates a contract. */
export interface Call {
  to?: Hex;
  data: Hex;
}

/** The money set aside for one write. */
export interface Hold {
  /** Sets the amount in wei. Throws if that is a rise past the budget. */
  reserve(wei: bigint): void;
  /** Replaces the amount with what was spent. Nothing spent gives the caller its turn back. */
  settle(wei: bigint): void;
}

export type Receipt = RpcTransactionReceipt & { l1Fee?: Hex | null };

export interface SubmissionParts {
  node: ChainNode;
  account: LocalAccount;
  chainId: number;
  call: Call;
  gas: bigint;
  l1Fee: bigint;
  fees: Fees;
  hold?: Hold;
}

/** One write on its way into a block, through every price that it is offered at. */
export class Submission {
  /** The receipt. It rejects if the write will never be mined. */
  readonly outcome: Promise<Receipt>;
  nonce = 0;
  fees: Fees;
  /** When the node last answered an offer. Undefined while it is unknown whether it got one. */
  offeredAt: number | undefined;
  /** When its nonce was first seen used with no receipt of its own. */
  overtakenAt: number | undefined;
  /** Of each version that the node may hold, newest first. */
  hashes: Hex[] = [];

  readonly #parts: SubmissionParts;
  #resolve: (receipt: Receipt) => void = () => {};
  #reject: (error: unknown) => void = () => {};

  constructor(parts: SubmissionParts) {
    this.#parts = parts;
    this.fees = parts.fees;
    this.outcome = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.outcome.catch(() => {});
  }

  /** Takes up `fees` for later offers. Throws if the budget cannot cover them. */
  bid(fees: Fees): void {
    const { hold, gas, l1Fee } = this.#parts;
    hold?.reserve(gas * ceilingOf(fees) + l1Fee);
    this.fees = fees;
  }

  /** Signs and broadcasts. Gives the node's refusal, if any, and throws if it does not answer. */
  async offer(): Promise<NodeError | undefined> {
    const { node, account, chainId, call, gas } = this.#parts;
    const raw = await account.signTransaction({
      chainId,
      nonce: this.nonce,
      gas,
      ...call,
      ...this.fees,
    });
    const known = this.hashes;
    this.hashes = [...new Set([keccak256(raw), ...known])];

    const refusal = await node.request("eth_sendRawTransaction", raw).then(
      () => undefined,
      (error) => {
        if (!(error instanceof NodeError)) throw error;
        return /already (known|imported)|known transaction/i.test(error.message)
          ? undefined
          : error;
      },
    );
    this.offeredAt = performance.now();
    if (refusal) this.hashes = known;
    return refusal;
  }

  /** Settles it, if any of its versions has a receipt. */
  async collect(): Promise<boolean> {
    for (const hash of this.hashes) {
      const receipt = await this.#parts.node.read<Receipt | null>(
        "eth_getTransactionReceipt",
        hash,
      );
      if (!receipt) continue;
      const executionFee =
        BigInt(receipt.gasUsed) * BigInt(receipt.effectiveGasPrice ?? ceilingOf(this.fees));
      this.#parts.hold?.settle(executionFee + BigInt(receipt.l1Fee ?? 0));
      if (receipt.status === "0x1") {
        this.#resolve(receipt);
      } else {
        const message = "The transaction was mined, but reverted";
        this.#reject(relayErrors.transaction_reverted(message, { transactionHash: hash }));
      }
      return true;
    }
    return false;
  }

  /** For a write that is known never to be mined. */
  fail(error: unknown): void {
    this.#parts.hold?.settle(0n);
    this.#reject(error);
  }

  /** Stops waiting for a write that still may be mined, so its money stays set aside. */
  abandon(): void {
    this.#reject(this.stillPending());
  }

  stillPending(): Error {
    const message = "The transaction was sent, but is not mined yet and still may be";
    return relayErrors.transaction_pending(message, { transactionHash: this.hashes[0] });
  }
}
