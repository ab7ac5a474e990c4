import type { RpcError } from "@postern/rpc";
import {
  type ExchangeTerms,
  type NodeRequest,
  type NodeResponse,
  StreamExchange,
} from "@postern/server";
import { headersOf, readTarget } from "./credentials.ts";

/** An exchange with an official client, whose key may ride in its path or app version. */
export class Exchange extends StreamExchange {
  /** With no query and no API key. */
  readonly path: string;
  /** Set when the request came on a connection past the cap. */
  readonly refusal: RpcError | undefined;

  constructor(
    request: NodeRequest,
    response: NodeResponse,
    { dispatcher, patienceMs, isSurplus }: ExchangeTerms & { isSurplus: boolean },
  ) {
    const target = readTarget(request);
    super(request, response, { dispatcher, patienceMs, headers: headersOf(request, target) });
    this.path = target.path;
    this.refusal = isSurplus ? dispatcher.connections.refusal() : undefined;
  }
}
