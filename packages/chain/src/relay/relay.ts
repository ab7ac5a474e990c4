import { type Hex, RpcError, rpcErrors } from "@postern/rpc";
import type { Logger } from "pino";
import { relayErrors } from "../errors.ts";
import { KeyedQueue } from "../keyed-queue.ts";
import type { ChainNode } from "../node/node.ts";
import type { Budget } from "./budget.ts";
import type { Sender } from "./sender.ts";
import type { Submission } from "./submission.ts";

export interface Mined {
  transactionHash: Hex;
  blockNumber: bigint;
}

export interface Write {
  to: Hex;
  data: Hex;
  /** Whose quota it counts against. */
  caller: string;
  /** For a signed write, names the signer's nonce that it uses up. */
  claim?: string;
}

export interface RelayParts {
  node: ChainNode;
  address?: Hex;
  /** Absent when the relay may not spend. */
  sender?: Sender;
  /** Absent on the development chain, where ether is free. */
  budget?: Budget;
  logger?: Logger;
}

const maxWritesInFlight = 1000;

/** The wallet that pays for users' writes. */
export class Relay {
  /** Undefined when the gateway has no key. */
  readonly address: Hex | undefined;
  readonly enabled: boolean;
  readonly #parts: RelayParts;
  readonly #turns = new KeyedQueue();
  readonly #claims = new Map<string, { data: Hex; submission: Submission }>();
  #admitted = 0;

  constructor(parts: RelayParts) {
    this.#parts = parts;
    this.address = parts.address;
    this.enabled = parts.sender !== undefined;
  }

  /** In wei. Undefined when the gateway has no key. */
  async balance(): Promise<bigint | undefined> {
    if (!this.address) return undefined;
    return BigInt(await this.#parts.node.read<Hex>("eth_getBalance", this.address, "latest"));
  }

  /** Transactions that are broadcast and not yet mined. */
  get pendingCount(): number {
    return this.#parts.sender?.pendingCount ?? 0;
  }

  /** Wei spent or set aside today. Undefined where there is no budget. */
  get spentToday(): bigint | undefined {
    return this.#parts.budget?.spent;
  }

  /** Wraps the whole handling of a write: refuses it early if it cannot be paid for or queued. */
  async admit<Result>(handle: () => Promise<Result>): Promise<Result> {
    if (Math.max(this.#admitted, this.#requireSender().pendingCount) >= maxWritesInFlight) {
      throw rpcErrors.overloaded(`The relay already has ${maxWritesInFlight} writes in flight`);
    }
    this.#admitted++;
    try {
      return await handle();
    } catch (error) {
      if (error instanceof RpcError) throw error;
      // As an internal error it would have a code that viem retries.
      this.#parts.logger?.error({ err: error }, "A relayed write failed");
      throw relayErrors.transaction_rejected("The relay failed; its log has the cause");
    } finally {
      this.#admitted--;
    }
  }

  /** Writes that share a nonce in a contract go one at a time, each checked after the one before. */
  inTurn<Result>(key: string, handle: () => Promise<Result>): Promise<Result> {
    return this.#turns.run(key, handle);
  }

  /** Simulates the write, pays for it and waits until it is mined with success. */
  async send(write: Write): Promise<Mined> {
    const sender = this.#requireSender();
    const claimed = write.claim === undefined ? undefined : this.#claims.get(write.claim);
    if (claimed && claimed.data !== write.data) {
      throw relayErrors.bad_signature(
        "Another write signed over this nonce is waiting to be mined",
      );
    }
    const receipt = await sender.receiptOf(
      claimed?.submission ?? (await this.#submit(sender, write)),
    );
    return { transactionHash: receipt.transactionHash, blockNumber: BigInt(receipt.blockNumber) };
  }

  /** Of some mined transactions, the one that carried `data`: how a repeat finds its first answer. */
  async findMined(data: Hex, candidates: readonly Mined[]): Promise<Mined | undefined> {
    for (const { transactionHash, blockNumber } of candidates) {
      const { node } = this.#parts;
      const found = await node.read<{ input: Hex } | null>(
        "eth_getTransactionByHash",
        transactionHash,
      );
      if (found?.input.includes(data.slice(2))) return { transactionHash, blockNumber };
    }
    return undefined;
  }

  async #submit(sender: Sender, { to, data, caller, claim }: Write): Promise<Submission> {
    const hold = this.#parts.budget?.hold(caller);
    const submission = await sender.submit({ to, data }, hold).catch((error) => {
      hold?.settle(0n);
      throw error;
    });
    if (claim !== undefined) {
      const release = () => this.#claims.delete(claim);
      this.#claims.set(claim, { data, submission });
      submission.outcome.then(release, release);
    }
    return submission;
  }

  #requireSender(): Sender {
    if (this.#parts.sender) return this.#parts.sender;
    throw relayErrors.relay_disabled(
      this.address
        ? "This gateway pays for no writes: its operator has not set --relay-daily-budget"
        : "This gateway pays for no writes: its operator has not set POSTERN_RELAY_KEY",
    );
  }
}
