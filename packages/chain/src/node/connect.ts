import { rpcErrors, SetupError, type WireError } from "@postern/rpc";
import type { Logger } from "pino";
import { HttpRequestError, ResponseBodyTooLargeError, RpcRequestError } from "viem";
import { getHttpRpcClient, getWebSocketRpcClient } from "viem/utils";
import { ChainNode, chainUnavailable, NodeError, type Transport } from "./node.ts";

const maxResponseBytes = 32 * 1024 * 1024;
const callTimeoutMs = 30_000;
/** A call that takes this long has the node probed, which tells a slow query from a dead node. */
const suspicionMs = 1500;
const probeTimeoutMs = 3000;

interface Connection {
  exchange(
    body: { method: string; params: readonly unknown[] },
    timeout: number,
    signal?: AbortSignal,
  ): Promise<{ result?: unknown; error?: WireError }>;
  /** Lets go of any socket. A later exchange opens another. */
  drop(): void;
}

function overHttp(url: string): Connection {
  const client = getHttpRpcClient(url, { maxResponseBodySize: maxResponseBytes });
  return {
    exchange: (body, timeout, signal) =>
      client.request({ body, timeout, fetchOptions: { signal } }),
    drop() {},
  };
}

function overWebSocket(url: string): Connection {
  let socket: Awaited<ReturnType<typeof getWebSocketRpcClient>> | undefined;
  return {
    async exchange(body, timeout) {
      socket = await getWebSocketRpcClient(url, { keepAlive: false, reconnect: false });
      return socket.requestAsync({ body, timeout });
    },
    drop: () => socket?.close(),
  };
}

/** What went wrong, without the URL that viem puts in its messages. */
function describeFailure(failure: unknown): string {
  if (failure instanceof HttpRequestError && failure.status) return `HTTP ${failure.status}`;
  for (let cause = failure; cause instanceof Error; cause = cause.cause) {
    if ("code" in cause && typeof cause.code === "string") return cause.code;
  }
  return failure instanceof Error ? failure.name : "no answer";
}

export function remoteTransport(url: string, logger?: Logger): Transport {
  const scheme = URL.canParse(url) ? new URL(url).protocol : "";
  if (!/^(http|ws)s?:$/.test(scheme)) {
    throw new SetupError("A chain's URL must start with http://, https://, ws:// or wss://.");
  }
  const connection = scheme.startsWith("ws") ? overWebSocket(url) : overHttp(url);
  const calls = new Set<AbortController>();
  let isReachable = true;
  let isProbing = false;
  let isClosed = false;

  function abandonCalls(): void {
    for (const call of calls) call.abort();
    connection.drop();
  }

  async function probe(): Promise<void> {
    if (isProbing) return;
    isProbing = true;
    // Armed here, since opening a socket to a dead host is outside the exchange's own timeout.
    const deadline = setTimeout(abandonCalls, probeTimeoutMs).unref();
    await exchange("eth_chainId", []).catch(() => {});
    clearTimeout(deadline);
    isProbing = false;
  }

  async function exchange(method: string, params: readonly unknown[]) {
    const call = new AbortController();
    const watch = setInterval(probe, suspicionMs);
    calls.add(call);
    try {
      return await new Promise<Awaited<ReturnType<Connection["exchange"]>>>((resolve, reject) => {
        call.signal.onabort = () => reject(undefined);
        connection.exchange({ method, params }, callTimeoutMs, call.signal).then(resolve, reject);
      });
    } catch (failure) {
      // Some nodes send their refusals under an HTTP error status.
      if (!(failure instanceof RpcRequestError)) throw failure;
      return { error: { code: failure.code, message: failure.details, data: failure.data } };
    } finally {
      clearInterval(watch);
      calls.delete(call);
    }
  }

  return {
    async request(method, params) {
      if (isClosed) throw chainUnavailable();
      const { result, error } = await exchange(method, params).catch((failure) => {
        if (failure instanceof ResponseBodyTooLargeError) {
          throw rpcErrors.response_too_large(`The node's answer is past ${maxResponseBytes} bytes`);
        }
        if (isReachable && !isClosed)
          logger?.warn(`The chain is out of reach: ${describeFailure(failure)}`);
        isReachable = false;
        throw chainUnavailable();
      });
      if (!isReachable) logger?.info("The chain answers again");
      isReachable = true;
      if (error) throw new NodeError(error);
      return result;
    },
    async close() {
      isClosed = true;
      abandonCalls();
    },
  };
}

export function connectNode(url: string, logger?: Logger): ChainNode {
  return new ChainNode(remoteTransport(url, logger), logger);
}
