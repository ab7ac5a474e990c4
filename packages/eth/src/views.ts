import type { Header, MinedLog } from "@postern/chain";
import type { Hex } from "@postern/rpc";
import type { BlockFeed, BlockView } from "./block-feed.ts";
import type { LogFilter } from "./definition.ts";

// One object a block for all subscribers, so that the server serialises it once.
const bareHeaders = new WeakMap<Header, object>();

export const newHeads: BlockView<object> = {
  async itemsOf(header) {
    const { transactions: _, uncles: __, withdrawals: ___, ...fields } = header.raw;
    const bare = bareHeaders.get(header) ?? fields;
    bareHeaders.set(header, bare);
    return [bare];
  },
  retract: () => [],
};

export function matchingLogs(feed: BlockFeed, filter: LogFilter = {}): BlockView<MinedLog> {
  const isAddress = anyOf(filter.address ?? []);
  const topicTests = (filter.topics ?? []).map(anyOf);
  const matches = ({ address, topics }: MinedLog) =>
    isAddress(address) &&
    topicTests.every((isTopic, at) => at < topics.length && isTopic(topics[at] ?? ""));
  return {
    itemsOf: async (header) => (await feed.logsOf(header)).filter(matches),
    retract: (logs) => logs.map((log) => ({ ...log, removed: true })),
  };
}

/** An empty list, or one with a null, matches anything. */
function anyOf(options: (Hex | null)[]): (value: string) => boolean {
  const allowed = new Set<string | null>(options);
  return (value) => allowed.size === 0 || allowed.has(null) || allowed.has(value.toLowerCase());
}
