import type { CallOptions } from "@postern/client";
import { type Client, createClient, type Subscription, TransportError } from "@postern/client";
import {
  type CallContext,
  listEndpoints,
  type Module,
  RpcError,
  rpcErrors,
  type Service,
  SetupError,
} from "@postern/rpc";
import type { Logger } from "pino";

export interface UpstreamModule extends Module {
  /** Rejects unless the upstream answers and mounts this service. */
  check(): Promise<void>;
}

type Stubs = Record<string, ((params: unknown, options: CallOptions) => unknown) | undefined>;

const timeoutsMs = { read: 30_000, write: 180_000 };
/** A hung upstream must not use up the places for calls that other namespaces need. */
const mostCallsInFlight = 1024;

/** Serves `service` by forwarding its calls and subscriptions to the gateway at `url`. */
export function createUpstreamModule(
  service: Service,
  url: string,
  logger?: Logger,
): UpstreamModule {
  const { namespace } = service;
  const shared = connect();
  // One socket for each of our callers' sockets, so that their limits and their pace stay apart.
  const subscribers = new Map<string, { client: Client; subscriptions: number }>();
  let callsInFlight = 0;
  let isDown = false;

  function connect(): Client {
    try {
      // Our own callers retry, and know whether they should.
      return createClient({ url, services: [service as never], retries: 0 });
    } catch (error) {
      throw new SetupError(`The upstream for ${namespace} is wrong: ${(error as Error).message}`);
    }
  }

  function stubsOf(client: Client): Stubs {
    return (client as unknown as Record<string, Stubs>)[namespace] ?? {};
  }

  /** Our callers must not learn the upstream's address, nor take its refusals for their own fault. */
  function forCaller(error: unknown): unknown {
    const isUpstreamFault =
      error instanceof TransportError ||
      (error instanceof RpcError &&
        ["unauthorized", "forbidden", "namespace_not_mounted"].includes(`${error.reason}`));
    if (!isUpstreamFault) return error;
    if (!isDown) logger?.warn({ namespace, cause: error.message }, "An upstream is failing");
    isDown = true;
    return rpcErrors.unavailable(`The server behind ${namespace} is out of reach`);
  }

  async function call(key: string, params: unknown, options: CallOptions): Promise<unknown> {
    if (callsInFlight >= mostCallsInFlight) {
      throw rpcErrors.overloaded(
        `${namespace} is at its limit of ${mostCallsInFlight} calls in flight`,
      );
    }
    callsInFlight++;
    try {
      const result = await stubsOf(shared)[key]?.(params, options);
      isDown = false;
      return result;
    } catch (error) {
      throw forCaller(error);
    } finally {
      callsInFlight--;
    }
  }

  async function subscribe(key: string, params: unknown, { connectionId, signal }: CallContext) {
    signal.throwIfAborted();
    const subscriber = subscribers.get(connectionId) ?? { client: connect(), subscriptions: 0 };
    subscribers.set(connectionId, subscriber);
    subscriber.subscriptions++;
    signal.addEventListener("abort", () => {
      if (--subscriber.subscriptions > 0) return;
      subscribers.delete(connectionId);
      subscriber.client.close();
    });

    const items = stubsOf(subscriber.client)[key]?.(params, { signal }) as Subscription<unknown>;
    await items.ready.catch((error) => Promise.reject(forCaller(error)));
    return relay(items);
  }

  async function* relay(items: Subscription<unknown>) {
    try {
      yield* items;
    } catch (error) {
      throw forCaller(error);
    }
  }

  const handlers = listEndpoints(service).map(({ key, endpoint }) => {
    const timeoutMs = timeoutsMs[endpoint.access];
    const forward = (params: unknown, context: CallContext) =>
      endpoint.kind === "subscription"
        ? subscribe(key, params, context)
        : call(key, params, { timeoutMs, headers: { "x-forwarded-for": context.address } });
    return [key, forward];
  });

  return {
    service,
    handlers: Object.fromEntries(handlers),
    async check() {
      const { methods } = await shared.rpc.methods();
      const missing = listEndpoints(service).find(({ name }) => !methods.includes(name));
      if (missing) throw new Error(`The upstream has no ${missing.name}`);
    },
    close: async () => shared.close(),
  };
}
