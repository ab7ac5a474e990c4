import { setTimeout as delay } from "node:timers/promises";
import { type Hex, SetupError } from "@postern/rpc";
import { keccak256, numberToHex, parseEther, stringToHex } from "viem";
import { KeyedQueue } from "../keyed-queue.ts";
import { connectNode } from "../node/connect.ts";
import { type ChainNode, chainUnavailable, NodeError } from "../node/node.ts";
import { accountOf } from "../relay/key.ts";
import { type Anvil, startAnvil } from "./anvil.ts";
import { Journal, type JournalEntry } from "./journal.ts";

/** No secret, like every key on this chain. It is not one of anvil's ten, which are for users. */
export const developmentAccount = () =>
  accountOf(keccak256(stringToHex("postern development relay")));

// A journal replays to the same blocks only from the same genesis under the same rules, so these
// belong to its format. Pruning at a depth that is never reached keeps every block's state.
const anvilFlags = [
  ...["--chain-id", "31337", "--hardfork", "prague", "--timestamp", "1700000000"],
  ...["--no-mining", "--order", "fifo", "--no-cors", "--prune-history", "1000000000"],
];
const relayBalance = numberToHex(parseEther("1000000"));

/** How long transactions gather before they are mined together. */
const blockDelayMs = 25;

export interface JournaledAnvilOptions {
  journalPath: string;
  binary?: string;
  onBlock(): void;
}

/**
 * One run of anvil, rebuilt from the journal. Anvil's own dumps lose recent writes, so it mines
 * only when told, and nobody is shown a transaction or a block before it is in the journal.
 */
export class JournaledAnvil {
  readonly process: Anvil;
  readonly #node: ChainNode;
  readonly #journal: Journal;
  readonly #onBlock: () => void;
  readonly #appends = new KeyedQueue();
  /** Hashes of the journal's transactions that are in no block yet. */
  readonly #unmined = new Set<Hex>();
  /** The block that is due or under way, and the one that is under way. */
  #nextBlock: Promise<void> = Promise.resolve();
  #mining: Promise<void> = Promise.resolve();
  #isBlockDue = false;
  #timestamp = 0;

  private constructor(process: Anvil, journal: Journal, onBlock: () => void) {
    this.process = process;
    this.#node = connectNode(process.url);
    this.#journal = journal;
    this.#onBlock = onBlock;
  }

  static async start({
    journalPath,
    binary,
    onBlock,
  }: JournaledAnvilOptions): Promise<JournaledAnvil> {
    const { journal, entries } = await Journal.open(journalPath);
    let run: JournaledAnvil | undefined;
    try {
      run = new JournaledAnvil(await startAnvil(anvilFlags, binary), journal, onBlock);
      await run.#replay(entries, journalPath);
      return run;
    } catch (error) {
      await (run ? run.stop() : journal.close());
      throw error;
    }
  }

  async request(method: string, params: readonly unknown[]): Promise<unknown> {
    if (method === "eth_sendRawTransaction") return this.#accept(params);
    // To its readers the chain mines at once: a receipt is there as soon as the hash is.
    await this.#nextBlock;
    const result = await this.#node.request(method, ...params);
    await this.#mining;
    return result;
  }

  async stop(): Promise<void> {
    await this.process.stop();
    await this.#node.close();
    await this.#appends.run("", () => this.#journal.close());
  }

  async #accept(params: readonly unknown[]): Promise<Hex> {
    const hash = await this.#node.request<Hex>("eth_sendRawTransaction", ...params);
    await this.#orStop(this.#record([hash]));
    this.#scheduleBlock();
    return hash;
  }

  #scheduleBlock(): void {
    if (this.#isBlockDue) return;
    this.#isBlockDue = true;
    this.#nextBlock = Promise.all([this.#mining, delay(blockDelayMs)]).then(() => {
      this.#isBlockDue = false;
      this.#mining = this.#orStop(this.#mine());
      return this.#mining;
    });
    this.#nextBlock.catch(() => {});
  }

  async #mine(): Promise<void> {
    const timestamp = Math.max(this.#timestamp, Math.floor(Date.now() / 1000));
    const { hash, raw } = await this.#mineAt(timestamp);
    // An earlier block may have taken a transaction just before its own append.
    await this.#record(raw.transactions, {
      block: hash,
      timestamp,
      transactions: raw.transactions,
    });
    for (const mined of raw.transactions) this.#unmined.delete(mined);
    this.#onBlock();

    // A full block leaves transactions behind.
    const { pending } = await this.#node.request<{ pending: Hex }>("txpool_status");
    if (Number(pending) > 0 && raw.transactions.length > 0) this.#scheduleBlock();
  }

  async #mineAt(timestamp: number) {
    await this.#node.request("evm_mine", timestamp);
    this.#timestamp = timestamp;
    return this.#node.head();
  }

  /** Journals those of the transactions that are not in it yet, as anvil has them, then `block`. */
  #record(hashes: Hex[], block?: JournalEntry): Promise<void> {
    return this.#appends.run("", async () => {
      const entries: JournalEntry[] = [];
      for (const hash of hashes.filter((each) => !this.#unmined.has(each))) {
        const transaction = await this.#node.request<Hex | null>(
          "eth_getRawTransactionByHash",
          hash,
        );
        if (transaction) entries.push({ transaction });
        this.#unmined.add(hash);
      }
      await this.#journal.append(block ? [...entries, block] : entries);
    });
  }

  /** Anvil may now be ahead of the journal, so it must start again from there. */
  async #orStop(step: Promise<void>): Promise<void> {
    try {
      await step;
    } catch {
      await this.process.stop();
      throw chainUnavailable();
    }
  }

  async #replay(entries: JournalEntry[], journalPath: string): Promise<void> {
    await this.#node.request("anvil_setBalance", developmentAccount().address, relayBalance);
    const waiting = new Map<Hex, Hex>();
    const offer = (transaction: Hex | undefined) =>
      this.#node.request("eth_sendRawTransaction", transaction).catch((error) => {
        if (!(error instanceof NodeError)) throw error;
      });

    for (const entry of entries) {
      if ("transaction" in entry) {
        waiting.set(keccak256(entry.transaction), entry.transaction);
        continue;
      }
      for (const hash of entry.transactions) {
        await offer(waiting.get(hash));
        waiting.delete(hash);
      }
      const { hash, number } = await this.#mineAt(entry.timestamp);
      if (hash !== entry.block) {
        throw new SetupError(
          `Block ${number} of ${journalPath} does not replay to the hash it had. Restore the file, or delete it to start a new development chain.`,
        );
      }
    }

    for (const [hash, transaction] of waiting) {
      if (await offer(transaction)) this.#unmined.add(hash);
    }
    const { pending } = await this.#node.request<{ pending: Hex }>("txpool_status");
    if (Number(pending) > 0) this.#scheduleBlock();
  }
}
