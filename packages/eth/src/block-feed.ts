import { type Chain, follow, type Header, type MinedLog } from "@postern/chain";
import { type Hex, rpcErrors } from "@postern/rpc";
import { LRUCache } from "lru-cache";

/** How deep a reorg a subscriber is led back through. */
const maxReorgDepth = 128;
const maxCachedLogBytes = 32 * 1024 * 1024;

/** What a subscription makes of blocks. */
export interface BlockView<Item> {
  itemsOf(header: Header): Promise<Item[]>;
  /** What to send when a block whose items were sent leaves the chain. */
  retract(items: Item[]): Item[];
}

/** Every block in order, found by polling, with one read of each for all subscribers. */
export class BlockFeed {
  readonly #chain: Chain;
  readonly #headers: LRUCache<string, Header, number>;
  readonly #logs: LRUCache<Hex, MinedLog[]>;

  constructor(chain: Chain) {
    const { node } = chain;
    this.#chain = chain;
    this.#headers = new LRUCache({
      max: 256,
      ignoreFetchAbort: true,
      fetchMethod: (_key, _stale, { context }) => node.header(context),
    });
    this.#logs = new LRUCache({
      max: 256,
      maxSize: maxCachedLogBytes,
      sizeCalculation: (logs) => logs.reduce((size, log) => size + log.data.length + 1024, 1),
      ignoreFetchAbort: true,
      fetchMethod: (blockHash) => node.read<MinedLog[]>("eth_getLogs", { blockHash }),
    });
  }

  async logsOf({ hash }: Header): Promise<MinedLog[]> {
    return (await this.#logs.fetch(hash)) ?? [];
  }

  /** Starts after the present head, and leaves no block out, however long an outage lasts. */
  async subscribe<Item>(view: BlockView<Item>, signal: AbortSignal): Promise<AsyncIterable<Item>> {
    const headerAt = (number: number, head: Header) => this.#headerAt(number, head);
    const start = await this.#chain.node.head();
    const sent: { hash: Hex; items: Item[] }[] = [{ hash: start.hash, items: [] }];
    let number = start.number;

    return follow(this.#chain.heads, signal, async function* (head) {
      // An older head comes from a node that is behind, or a reorg that shows when it has grown.
      if (head.number < number || head.hash === sent.at(-1)?.hash) return false;
      const next = head.number > number ? await headerAt(number + 1, head) : undefined;
      const last = sent.at(-1);
      if (last && next?.parentHash !== last.hash) {
        sent.pop();
        number--;
        yield* view.retract(last.items);
      } else if (next) {
        const items = await view.itemsOf(next);
        sent.push({ hash: next.hash, items });
        if (sent.length > maxReorgDepth) sent.shift();
        number++;
        yield* items;
      }
      return head.number > number;
    });
  }

  async #headerAt(number: number, head: Header): Promise<Header> {
    if (number === head.number) return head;
    const header = await this.#headers.fetch(`${head.hash}:${number}`, { context: number });
    if (!header) throw rpcErrors.unavailable(`The node lacks block ${number}`);
    return header;
  }
}
