import {
  type CallOptions,
  type Client,
  createClient,
  SharedStreams,
  type SubscribeOptions,
  type Subscription,
  TransportError,
} from "@postern/client";
import {
  type CallContext,
  type Endpoint,
  type HttpRequest,
  listEndpoints,
  listHttpEndpoints,
  type Module,
  type RpcError,
  rpcErrors,
  type Service,
  SetupError,
} from "@postern/rpc";
import { Capacity, defaultLimits, forwardingHeaders, forwardingWebSocket } from "@postern/server";
import type { GatewayOptions } from "../options.ts";
import { httpUrlOf, relayHttp } from "./http.ts";
import { Lanes } from "./lanes.ts";
import { Watchdog } from "./watchdog.ts";

type Stub = (params: unknown, options: CallOptions | SubscribeOptions) => unknown;

/** A relayed write waits for its turn and then for its block. */
const timeoutsMs = { probe: 5000, read: 60_000, write: 180_000 };

/** Each upstream has one such share of the calls in flight, so that a slow one leaves room for the others. */
const shares = 6;

/** These speak of our key or our settings, so a caller must not take them for its own fault. */
const setupFaults = [rpcErrors.unauthorized, rpcErrors.forbidden, rpcErrors.namespace_not_mounted];

/** Serves `service` by forwarding its calls and subscriptions to the gateway at `url`. */
export function createUpstreamModule(
  service: Service,
  url: string,
  { logger, maxCallsInFlight = defaultLimits.callsInFlight }: GatewayOptions,
): Module {
  const { namespace } = service;
  const mostCalls = Math.ceil(maxCallsInFlight / shares);
  const calls = new Capacity(mostCalls, `calls in flight to ${namespace}`);
  // Calls go by HTTP, which has headers to name the caller.
  const shared = connect();
  const lanes = new Lanes((headers) => connect(headers, httpUrlOf(url).replace(/^http/i, "ws")));
  const watchdog = new Watchdog(() => shared.rpc.methods({}, { timeoutMs: timeoutsMs.probe }));
  // One socket for each of our callers' sockets, so that their limits and their pace stay apart.
  const subscribers = new Map<string, { client: Client; subscriptions: number }>();
  // Of another service, nothing says that every caller gets the same items.
  const sharedStreams = namespace === "mls" ? new SharedStreams() : undefined;
  let isFailing = false;

  /** With `headers`, all that the client does is counted against the caller that they name. */
  function connect(headers?: Record<string, string>, address = httpUrlOf(url)): Client {
    try {
      const onBehalf = headers && { headers, openWebSocket: forwardingWebSocket(headers) };
      // Our callers do their own retrying.
      return createClient({ url: address, services: [service as never], retries: 0, ...onBehalf });
    } catch (error) {
      throw new SetupError(`The upstream for ${namespace} is wrong: ${(error as Error).message}`);
    }
  }

  function stubOf(client: Client, key: string): Stub {
    return (client as unknown as Record<string, Record<string, Stub>>)[namespace]?.[key] as Stub;
  }

  /** The cause goes to the log alone, since it holds the upstream's address. */
  function forCaller(error: unknown): unknown {
    const isOurs = error instanceof TransportError || setupFaults.some((kind) => kind.is(error));
    if (!isOurs) return error;
    const cause = (error as TransportError | RpcError).message;
    if (!isFailing) logger?.warn({ namespace, cause }, "An upstream is failing");
    isFailing = true;
    return rpcErrors.unavailable(`The server behind ${namespace} is out of reach`);
  }

  async function forward<Result>(
    { caller, signal }: CallContext,
    work: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    if (!calls.tryTake(1, caller)) throw calls.refusal();
    const result = await watchdog
      .watch(work, signal)
      .catch((error) => Promise.reject(forCaller(error)))
      .finally(() => calls.release(1, caller));
    if (isFailing) logger?.info({ namespace }, "An upstream answers again");
    isFailing = false;
    return result;
  }

  function call(key: string, endpoint: Endpoint, params: unknown, context: CallContext) {
    const { access } = endpoint;
    const reserved = (endpoint.kind === "method" && endpoint.reserve?.(params as never)) || 0;
    const options = {
      headers: forwardingHeaders(context),
      timeoutMs: timeoutsMs[access],
      // A write has happened by the time it is answered, so its answer is never refused room.
      meter: access === "read" ? context.meter : undefined,
    };
    return forward(context, async (signal) => {
      // The definition's estimate gives way to the answer's real length.
      context.meter.release(reserved);
      const send = (client = shared) => stubOf(client, key)(params, { ...options, signal });
      // A read's answer must wait for room, which only a request of its own can.
      return access === "write" ? lanes.use(context, send) : send();
    });
  }

  /** The client of the caller's connection, held until its subscription ends. */
  function holdClient(context: CallContext): Client {
    const { connectionId, signal } = context;
    signal.throwIfAborted();
    const subscriber = subscribers.get(connectionId) ?? {
      client: connect(forwardingHeaders(context)),
      subscriptions: 0,
    };
    subscribers.set(connectionId, subscriber);
    subscriber.subscriptions++;
    signal.addEventListener("abort", () => {
      if (--subscriber.subscriptions > 0) return;
      subscribers.delete(connectionId);
      subscriber.client.close();
    });
    return subscriber.client;
  }

  function subscribe(key: string, endpoint: Endpoint, params: unknown, context: CallContext) {
    const canResume = "bookmark" in endpoint && endpoint.bookmark !== undefined;
    let drop: unknown;

    async function* relay(items: Subscription<unknown>) {
      try {
        yield* items;
        if (drop) throw drop;
      } catch (error) {
        throw forCaller(error);
      }
    }

    return forward(context, async (hung) => {
      const items = stubOf(holdClient(context), key)(params, {
        signal: context.signal,
        meter: context.meter,
        shared: sharedStreams,
        onDrop(error) {
          if (canResume) return;
          // Opening it again with no cursor would hide a gap from the caller.
          drop = error;
          items.close();
        },
      }) as Subscription<unknown>;
      hung.addEventListener("abort", () => items.close());
      await items.ready;
      hung.throwIfAborted();
      return relay(items);
    });
  }

  const handlers = listEndpoints(service).map(({ key, endpoint }) => {
    const handle = endpoint.kind === "subscription" ? subscribe : call;
    return [key, (params: unknown, context: CallContext) => handle(key, endpoint, params, context)];
  });

  const httpHandlers = listHttpEndpoints(service).map(({ key, endpoint }) => [
    key,
    (request: HttpRequest, context: CallContext) =>
      forward(context, (hung) => relayHttp({ url, endpoint, request, context, hung })),
  ]);

  return {
    service,
    handlers: Object.fromEntries([...handlers, ...httpHandlers]),
    storeId: (context) =>
      forward(context, (signal) => {
        const headers = forwardingHeaders(context);
        return shared.storeId(namespace, { headers, timeoutMs: timeoutsMs.read, signal });
      }),
    async check() {
      const { methods } = await shared.rpc.methods({}, { timeoutMs: timeoutsMs.probe });
      const missing = listEndpoints(service).find(({ name }) => !methods.includes(name));
      if (missing) throw new Error(`The upstream has no ${missing.name}`);
    },
    async close() {
      lanes.close();
      shared.close();
    },
  };
}
