import { type Hex, rpcErrors } from "@postern/rpc";
import { LRUCache } from "lru-cache";
import { type Log, numberToHex } from "viem";
import { KeyedQueue } from "./keyed-queue.ts";
import { type ChainNode, type Header, NodeError } from "./node/node.ts";

/** A log as the node spells it. Only newer nodes give `blockTimestamp`. */
export type MinedLog = Log<Hex, Hex, false>;

/** A contract whose events each name the block of the one before, among those with one key. */
export interface LinkedLogSource<Event> {
  node: ChainNode;
  address: Hex;
  topics(key: Hex): (Hex | Hex[] | null)[];
  /** The block of the key's newest event as of `block`, or 0. */
  newest(key: Hex, block: number): Promise<bigint>;
  /** The block of the event before this one, or 0. */
  previous(log: MinedLog): bigint;
  decode(log: MinedLog): Event;
  /** How many blocks the first query of a walk covers. */
  firstSpan: number;
}

/** A block that holds some of a key's events. */
export interface Link {
  number: number;
  hash: Hex;
  /** The block of the link before, or 0. */
  previous: number;
  logIndexes: readonly number[];
  /** The size of its events' data. */
  bytes: number;
}

export interface Trail {
  /** The newest links with no gap, oldest first. They may run past the head that was asked for. */
  links: readonly Link[];
  /** The ends of earlier trails that reorgs did away with, newest first. */
  former: readonly (readonly Link[])[];
}

interface CachedTrail extends Trail {
  /** The head under which it was last found right. */
  checkedAt: Hex;
  /** The block of the link before the oldest, or 0. */
  unread: number;
  logCount: number;
}

const maxCachedLogs = 500_000;
const maxCachedBytes = 64 * 1024 * 1024;
const formerTrailsKept = 4;
const formerLinksKept = 256;
const maxSpan = 1_000_000;
/** A query's span is steered so that it brings no more than about this many logs. */
const logsPerQuery = 1000;

function chainChanged() {
  return rpcErrors.unavailable("The chain changed while it was being read; try again");
}

/**
 * Reads such a list backwards, and caches it. A trail is trusted while its newest block is still on
 * the chain, which one call shows; events are kept by block hash, so they are never stale.
 */
export class LinkedLog<Event> {
  readonly #source: LinkedLogSource<Event>;
  readonly #turns = new KeyedQueue();
  readonly #trails = new LRUCache<Hex, CachedTrail>({
    maxSize: maxCachedLogs,
    sizeCalculation: ({ logCount, former }) =>
      // A trail that fills the cache alone is still kept: reading it again for each page is worse.
      Math.min(maxCachedLogs, 4 + logCount + former.length * formerLinksKept),
  });
  readonly #events = new LRUCache<string, readonly Event[]>({ maxSize: maxCachedBytes });

  constructor(source: LinkedLogSource<Event>) {
    this.#source = source;
  }

  /**
   * The key's trail as of `head`, read back to its start or until `isEnough`, which is shown each
   * link once, newest first.
   */
  trail(key: Hex, head: Header, isEnough: (link: Link) => boolean): Promise<Trail> {
    return this.#turns.run(key, async () => {
      const cached = this.#trails.get(key);
      if (cached?.checkedAt === head.hash && cached.unread === 0) return cached;

      let trail = cached?.checkedAt === head.hash ? cached : await this.#update(key, head, cached);
      if (trail.unread > 0 && !trail.links.findLast(isEnough)) {
        const older = await this.#walkUnder(head, key, trail.unread, 0, isEnough);
        trail = {
          ...trail,
          links: [...older, ...trail.links],
          unread: older[0]?.previous ?? 0,
          logCount: trail.logCount + countLogs(older),
        };
      }
      this.#trails.set(key, trail);
      return trail;
    });
  }

  /** The events of each of some consecutive links. Callers share the same objects. */
  events(key: Hex, links: readonly Link[]): Promise<(readonly Event[])[]> {
    return this.#turns.run(key, async () => {
      const lookUp = (link: Link) => this.#events.get(key + link.hash);
      const found = new Map(links.map((link) => [link.hash, lookUp(link)]));
      const missing = links.filter((link) => !found.get(link.hash));
      const [from, to] = [missing.at(-1)?.number ?? 0, missing[0]?.previous ?? 0];
      await this.#walk(key, from, to, (link, events) => {
        found.set(link.hash, events);
        return false;
      });
      return links.map(({ hash }) => {
        const events = found.get(hash);
        if (!events) throw chainChanged();
        return events;
      });
    });
  }

  /** Brings the new end of a trail up to `head`, or starts an empty trail there. */
  async #update(key: Hex, head: Header, cached: CachedTrail | undefined): Promise<CachedTrail> {
    const tip = cached?.links.at(-1);
    const [newest, tipNow] = await Promise.all([
      this.#source.newest(key, head.number).then(Number),
      tip && this.#source.node.header(tip.number),
    ]);
    if (!cached || !tip || tip.hash !== tipNow?.hash) {
      const ended = cached && tip ? [cached.links.slice(-formerLinksKept)] : [];
      const former = [...ended, ...(cached?.former ?? [])].slice(0, formerTrailsKept);
      return { links: [], former, unread: newest, logCount: 0, checkedAt: head.hash };
    }
    if (newest <= tip.number) return { ...cached, checkedAt: head.hash };

    const newer = await this.#walkUnder(head, key, newest, tip.number, () => false);
    const logCount = cached.logCount + countLogs(newer);
    return { ...cached, links: [...cached.links, ...newer], logCount, checkedAt: head.hash };
  }

  /** What a walk reads belongs to one chain only if the head is still there afterwards. */
  async #walkUnder(
    head: Header,
    key: Hex,
    from: number,
    floor: number,
    isEnough: (link: Link) => boolean,
  ): Promise<Link[]> {
    const links = await this.#walk(key, from, floor, isEnough);
    if ((await this.#source.node.header(head.number))?.hash !== head.hash) throw chainChanged();
    return links;
  }

  /** The links from block `from` down to just above `floor`, oldest first. */
  async #walk(
    key: Hex,
    from: number,
    floor: number,
    isEnough: (link: Link, events: readonly Event[]) => boolean,
  ): Promise<Link[]> {
    const links: Link[] = [];
    let span = this.#source.firstSpan;
    let widest = maxSpan;
    // Every query ends at a block that is known to hold an event, so empty stretches cost nothing.
    for (let next = from; next > floor; ) {
      const start = Math.max(floor + 1, next - span + 1);
      const logs = await this.#fetchLogs(key, start, next);
      if (!logs) {
        span = widest = Math.ceil((next - start + 1) / 8);
        continue;
      }
      span = Math.min(widest, span * 8, Math.ceil((span * logsPerQuery) / (logs.length || 1)));

      const byBlock = groupByBlock(logs);
      while (next >= start) {
        const { link, events } = await this.#readBlock(key, next, byBlock.get(next) ?? []);
        links.push(link);
        if (isEnough(link, events)) return links.reverse();
        next = link.previous;
      }
    }
    return links.reverse();
  }

  /** Undefined if the node wants a narrower range. Nodes word and code that in every way. */
  async #fetchLogs(key: Hex, from: number, to: number): Promise<MinedLog[] | undefined> {
    const { node, address, topics } = this.#source;
    const filter = {
      address,
      topics: topics(key),
      fromBlock: numberToHex(from),
      toBlock: numberToHex(to),
    };
    if (from === to) return node.read("eth_getLogs", filter);
    return node.request<MinedLog[]>("eth_getLogs", filter).catch((error) => {
      if (error instanceof NodeError || rpcErrors.response_too_large.is(error)) return undefined;
      throw error;
    });
  }

  async #readBlock(key: Hex, number: number, logs: MinedLog[]) {
    logs.sort((a, b) => Number(a.logIndex) - Number(b.logIndex));
    // All of a block's events but the first point at their own block.
    const [first] = logs;
    const previous = first ? Number(this.#source.previous(first)) : number;
    if (!first || previous >= number) {
      throw rpcErrors.unavailable(
        `The node lacks events of block ${number}; it may be pruned or behind`,
      );
    }

    const bytes = logs.reduce((sum, log) => sum + log.data.length / 2, 0);
    const logIndexes = logs.map((log) => Number(log.logIndex));
    const link: Link = { number, hash: first.blockHash, previous, logIndexes, bytes };
    const events = this.#events.get(key + link.hash) ?? logs.map(this.#source.decode);
    this.#events.set(key + link.hash, events, { size: 2 * bytes + 512 * logs.length });
    return { link, events };
  }
}

function groupByBlock(logs: MinedLog[]): Map<number, MinedLog[]> {
  const byBlock = new Map<number, MinedLog[]>();
  for (const log of logs.filter(({ removed }) => !removed)) {
    const number = Number(log.blockNumber);
    const group = byBlock.get(number) ?? [];
    group.push(log);
    byBlock.set(number, group);
  }
  return byBlock;
}

function countLogs(links: readonly Link[]): number {
  return links.reduce((count, link) => count + link.logIndexes.length, 0);
}
