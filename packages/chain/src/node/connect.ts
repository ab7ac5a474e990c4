import { rpcErrors, SetupError } from "@postern/rpc";
import type { Logger } from "pino";
import { getWebSocketRpcClient } from "viem/utils";
import { type Connection, callTimeoutMs, overHttp } from "./http.ts";
import { ChainNode, chainUnavailable, NodeError, type Transport } from "./node.ts";
import { redactorFor } from "./redact.ts";
import { Watchdog } from "./watchdog.ts";

function overWebSocket(url: string): Connection {
  let socket: Awaited<ReturnType<typeof getWebSocketRpcClient>> | undefined;
  return {
    async exchange(body) {
      socket = await getWebSocketRpcClient(url, { keepAlive: false, reconnect: false });
      return socket.requestAsync({ body, timeout: callTimeoutMs });
    },
    drop: () => socket?.close(),
  };
}

/** What went wrong, without the URL that viem puts in its messages. */
function describeFailure(failure: unknown): string {
  for (let cause = failure; cause instanceof Error; cause = cause.cause) {
    if ("code" in cause && typeof cause.code === "string") return cause.code;
  }
  return failure instanceof Error ? failure.name : "no answer";
}

function remoteTransport(url: string, logger?: Logger): Transport {
  const scheme = URL.canParse(url) ? new URL(url).protocol : "";
  if (!/^(http|ws)s?:$/.test(scheme)) {
    throw new SetupError("A chain's URL must start with http://, https://, ws:// or wss://.");
  }
  const connection = scheme.startsWith("ws") ? overWebSocket(url) : overHttp(url);
  const redact = redactorFor(new URL(url));
  const watchdog = new Watchdog({
    ping: (signal) => connection.exchange({ method: "eth_chainId", params: [] }, signal),
    onSilence: connection.drop,
  });
  let isReachable = true;
  let isClosed = false;

  return {
    async request(method, params) {
      if (isClosed) throw chainUnavailable();
      const exchange = watchdog.guard((signal) => connection.exchange({ method, params }, signal));
      const { result, error } = await exchange.catch((failure) => {
        if (rpcErrors.response_too_large.is(failure)) throw failure;
        if (isReachable && !isClosed) {
          logger?.warn(`The chain is out of reach: ${describeFailure(failure)}`);
        }
        isReachable = false;
        throw chainUnavailable();
      });
      if (!isReachable) logger?.info("The chain answers again");
      isReachable = true;
      if (error) throw new NodeError({ ...error, message: redact(String(error.message)) });
      return result;
    },
    async close() {
      isClosed = true;
      watchdog.abandonCalls();
      connection.drop();
    },
  };
}

export function connectNode(url: string, logger?: Logger): ChainNode {
  return new ChainNode(remoteTransport(url, logger), logger);
}
