import { createContextKey, type HandlerContext } from "@connectrpc/connect";
import { identityService } from "@postern/identity/definition";
import { mlsService } from "@postern/mls/definition";
import type { Exchange } from "../http/exchange.ts";

export const exchangeKey = createContextKey<Exchange | undefined>(undefined);

export function exchangeOf({ values }: Pick<HandlerContext, "values">): Exchange {
  const exchange = values.get(exchangeKey);
  if (!exchange) throw new Error("The call did not come through the gRPC handler");
  return exchange;
}

/** The mls service as this caller may use it, wherever it runs. */
export function mls(context: HandlerContext) {
  return exchangeOf(context).session.api(mlsService);
}

export function identity(context: HandlerContext) {
  return exchangeOf(context).session.api(identityService);
}

/** Sends an open subscription's items, until it ends or the call's deadline passes. */
export async function* relay<Item, Message>(
  items: AsyncIterable<Item>,
  toMessage: (item: Item) => Message,
  context: HandlerContext,
): AsyncGenerator<Message> {
  const exchange = exchangeOf(context);
  const { response } = exchange;
  const { signal } = context;
  signal.throwIfAborted();
  // Only the subscription ends here: the response has still to carry its status.
  signal.addEventListener("abort", () => items[Symbol.asyncIterator]().return?.());

  // Connect would keep the headers until the first item, but libxmtp's subscribe waits for them.
  response.writeHead(200, Object.fromEntries(context.responseHeader));
  if ("flushHeaders" in response) response.flushHeaders();
  exchange.release();

  for await (const item of items) yield toMessage(item);
  signal.throwIfAborted();
}
