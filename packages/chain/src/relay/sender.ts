import { setTimeout as delay } from "node:timers/promises";
import { type Hex, type RpcError, rpcErrors } from "@postern/rpc";
import type { Logger } from "pino";
import type { LocalAccount } from "viem";
import { relayErrors } from "../errors.ts";
import type { Heads } from "../heads.ts";
import { KeyedQueue } from "../keyed-queue.ts";
import { type ChainNode, chainUnavailable, NodeError } from "../node/node.ts";
import type { Budget } from "./budget.ts";
import { outbid, Pricing } from "./pricing.ts";
import { type Call, type Hold, type Receipt, Submission } from "./submission.ts";

export interface SenderTiming {
  /** How long a transaction may go unmined before it is offered at a higher price. 15 s. */
  repriceAfterMs?: number;
  /**
   * How long a caller waits for its receipt before it gets `transaction_pending`. 25 s, so that it
   * learns the hash before a client's usual timeout of 30 s.
   */
  receiptTimeoutMs?: number;
}

interface SenderOptions extends SenderTiming {
  node: ChainNode;
  heads: Heads;
  account: LocalAccount;
  /** Pays for the transactions that the sender makes of its own accord. */
  budget?: Budget;
  logger?: Logger;
}

const nonceTaken = /nonce too low|nonce.*already|replacement.*underpriced/i;
const maxNonceClashes = 20;

/**
 * Gets one account's transactions mined. They are broadcast one after another without waiting for
 * blocks, and a nonce is taken only by one that the node may hold, so a failure leaves no gap.
 */
export class Sender {
  readonly #options: SenderOptions;
  readonly #pricing: Pricing;
  readonly #broadcasts = new KeyedQueue();
  readonly #pending = new Set<Submission>();
  readonly #closing = new AbortController();
  #nextNonce = 0;
  #isWatching = false;

  constructor(options: SenderOptions) {
    this.#options = options;
    this.#pricing = new Pricing(options.node);
  }

  get pendingCount(): number {
    return this.#pending.size;
  }

  async send(call: Call, hold?: Hold): Promise<Receipt> {
    return this.receiptOf(await this.submit(call, hold));
  }

  /** Simulates, sets the money aside and broadcasts. If it throws, nothing was sent. */
  async submit(call: Call, hold?: Hold): Promise<Submission> {
    const submission = await this.#prepare(call, hold);
    await this.#broadcasts.run("", () => this.#broadcast(submission));
    this.#options.heads.wake();
    if (!this.#isWatching) void this.#watch();
    return submission;
  }

  /** Giving up the wait does not give up the transaction. */
  receiptOf(submission: Submission): Promise<Receipt> {
    return new Promise((resolve, reject) => {
      const { receiptTimeoutMs = 25_000 } = this.#options;
      const deadline = setTimeout(() => reject(submission.stillPending()), receiptTimeoutMs);
      submission.outcome.then(resolve, reject).finally(() => clearTimeout(deadline));
    });
  }

  close(): void {
    this.#closing.abort();
  }

  async #prepare(call: Call, hold?: Hold): Promise<Submission> {
    const { node, account } = this.#options;
    const [estimate, fees, l1Fee, chainId] = await Promise.all([
      node.request<Hex>("eth_estimateGas", { from: account.address, ...call }).catch((error) => {
        throw error instanceof NodeError ? this.#explain(error) : error;
      }),
      this.#pricing.market(),
      this.#pricing.l1Fee(call.data),
      node.chainId(),
    ]);
    // An estimate can fall short: storing a block number is cheap only in the block that has it.
    const gas = BigInt(estimate) + BigInt(estimate) / 5n + 10_000n;
    const submission = new Submission({ node, account, chainId, call, gas, l1Fee, fees, hold });
    submission.bid(fees);
    return submission;
  }

  async #broadcast(submission: Submission): Promise<void> {
    const isInDoubt = [...this.#pending].some(({ offeredAt }) => offeredAt === undefined);
    if (isInDoubt || this.#closing.signal.aborted) throw chainUnavailable();
    if (this.#pending.size === 0) this.#nextNonce = await this.#countNonces("pending");

    for (let clashes = 0; ; clashes++) {
      submission.nonce = this.#nextNonce;
      // With no answer the node may still have it, so it keeps its nonce and is offered again.
      const refusal = await submission.offer().catch(() => undefined);
      if (!refusal) break;
      if (!nonceTaken.test(refusal.message) || clashes === maxNonceClashes)
        throw this.#explain(refusal);
      this.#nextNonce = Math.max(this.#nextNonce + 1, await this.#countNonces("pending"));
    }
    this.#nextNonce++;
    this.#pending.add(submission);
  }

  async #countNonces(block: "latest" | "pending"): Promise<number> {
    const { node, account } = this.#options;
    return Number(await node.read<Hex>("eth_getTransactionCount", account.address, block));
  }

  #explain({ code, message }: NodeError): RpcError {
    if (/insufficient funds|exceeds allowance/i.test(message)) {
      const { logger, account } = this.#options;
      logger?.error(`The relay wallet ${account.address} needs funds`);
      return relayErrors.relay_out_of_funds("The wallet has too little to pay for this write");
    }
    if (code === rpcErrors.rate_limited.code || code === 429) return chainUnavailable();
    return relayErrors.transaction_rejected(`The node refused the transaction: ${message}`);
  }

  async #watch(): Promise<void> {
    const { heads, logger } = this.#options;
    const { signal } = this.#closing;
    this.#isWatching = true;
    let seen: Hex | undefined;
    while (this.#pending.size > 0 && !signal.aborted) {
      // A stuck transaction needs a look even when no block comes.
      const round = new AbortController();
      const head = await Promise.race([
        heads.next(seen, round.signal),
        delay(heads.pollIntervalMs, undefined, { signal: round.signal }).catch(() => undefined),
      ]);
      round.abort();
      seen = head?.hash ?? seen;
      await this.#review().catch((error) => {
        if (!rpcErrors.unavailable.is(error))
          logger?.warn(`The relay is held up: ${error.message}`);
      });
    }
    for (const submission of this.#pending) submission.abandon();
    this.#pending.clear();
    this.#isWatching = false;
  }

  async #review(): Promise<void> {
    const minedCount = await this.#countNonces("latest");
    const all = [...this.#pending].sort((a, b) => a.nonce - b.nonce);
    await Promise.all(
      all.filter(({ nonce }) => nonce < minedCount).map((each) => this.#collect(each)),
    );

    const waiting = all.filter(({ nonce }) => nonce >= minedCount);
    const stuck = waiting.filter(
      ({ offeredAt }) => offeredAt === undefined || this.#isOverdue(offeredAt),
    );
    const first = waiting[0];
    if (first?.offeredAt !== undefined && stuck.includes(first) && first.nonce > minedCount) {
      await this.#fillNonce(minedCount);
    }
    for (const submission of stuck) await this.#offerAgain(submission);
  }

  #isOverdue(since: number): boolean {
    return performance.now() - since > (this.#options.repriceAfterMs ?? 15_000);
  }

  async #collect(submission: Submission): Promise<void> {
    if (!(await submission.collect())) {
      // Receipts can lag behind nonces, so one miss proves nothing.
      submission.overtakenAt ??= performance.now();
      if (!this.#isOverdue(submission.overtakenAt)) return;
      const message =
        "Another transaction from the relay's key took this one's place; send it again";
      submission.fail(relayErrors.transaction_replaced(message));
    }
    this.#pending.delete(submission);
  }

  async #offerAgain(submission: Submission): Promise<void> {
    const fees =
      submission.offeredAt !== undefined && outbid(submission.fees, await this.#pricing.market());
    try {
      if (fees) submission.bid(fees);
    } catch (error) {
      // It goes out at the old price, in case the node has only forgotten it.
      if (!relayErrors.relay_budget_exhausted.is(error)) throw error;
    }
    const refusal = await submission.offer();
    const { logger } = this.#options;
    logger?.info(
      { nonce: submission.nonce, refusal: refusal?.message },
      "Offered a stuck transaction again",
    );
  }

  /**
   * A nonce below ours is unmined: a reorg dropped its transaction, or an earlier process left it
   * stuck. An empty transfer takes its place, since nothing after it can be mined until then.
   */
  async #fillNonce(nonce: number): Promise<void> {
    const { account, budget } = this.#options;
    const filler = await this.#prepare({ to: account.address, data: "0x" }, budget?.hold());
    filler.nonce = nonce;
    this.#pending.add(filler);
    await filler.offer();
  }
}
