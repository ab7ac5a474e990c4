import type { Chain } from "@postern/chain";
import { type Handlers, implement, invalidParam, listEndpoints } from "@postern/rpc";
import { BlockFeed } from "./block-feed.ts";
import { ethService } from "./definition.ts";
import { matchingLogs, newHeads } from "./views.ts";

export function createEthModule({ chain }: { chain: Chain }) {
  const feed = new BlockFeed(chain);

  const forwarders = listEndpoints(ethService).map(({ key, name, endpoint }) => {
    const names = Object.keys(endpoint.params);
    const forward = (params: Record<string, unknown>) => {
      const values = names.map((each) => params[each]);
      const given = values.slice(0, values.findLastIndex((value) => value !== undefined) + 1);
      return chain.node.request(name, ...given);
    };
    return [key, forward];
  });

  return implement(ethService, {
    ...(Object.fromEntries(forwarders) as Handlers<typeof ethService>),
    subscribe({ kind, filter }, { signal }) {
      if (kind === "logs") return feed.subscribe(matchingLogs(feed, filter), signal);
      if (filter) throw invalidParam("filter", 'goes only with "logs"');
      return feed.subscribe(newHeads, signal);
    },
  });
}
