import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import {
  type Endpoint,
  type LocalApi,
  listEndpoints,
  type ParamsOf,
  parseParams,
  parseParamsInSlices,
  RpcError,
  rpcErrors,
  type Service,
} from "@postern/rpc";
import type { Logger } from "pino";
import type { Access } from "./access/keys.ts";
import { type AccessRules, Pass } from "./access/pass.ts";
import type { Peer } from "./access/peer.ts";
import type { Account } from "./budget/account.ts";
import type { Budget } from "./budget/budget.ts";
import { cancelled, type Lease } from "./budget/lease.ts";
import { HandlerContext } from "./call-context.ts";
import type { Capacity } from "./capacity.ts";
import type { Metrics } from "./metrics.ts";
import { OpenSubscription } from "./open-subscription.ts";
import type { Procedure, Registry } from "./registry.ts";
import type { SubscriptionLimits } from "./subscription-limits.ts";
import { awaitTurn } from "./turns.ts";

type Params = object | null | undefined;

/** What the sessions of one server share. */
export interface SessionHost extends AccessRules {
  readonly registry: Registry;
  readonly logger: Logger;
  readonly metrics: Metrics;
  readonly queuedBytes: Budget;
  readonly callsInFlight: Capacity;
  readonly subscriptions: Set<OpenSubscription>;
  readonly subscriptionLimits: SubscriptionLimits;
  readonly isStopping: boolean;
  stoppingError(): RpcError;
}

/** Work that is admitted, counted and timed as one call. */
export interface Job {
  name: string;
  scope: string;
  access: Access | "public";
}

const listed = new WeakMap<Service, ReturnType<typeof listEndpoints>>();

/** Every gRPC call asks. */
function endpointsOf(service: Service) {
  const endpoints = listed.get(service) ?? listEndpoints(service);
  listed.set(service, endpoints);
  return endpoints;
}

const longestTimerMs = 2 ** 31 - 1;
const processTag = randomBytes(4).toString("hex");
let sessionsOpened = 0;

/** One caller on one connection. Every call of every transport passes through here. */
export class Session {
  readonly pass: Pass;
  /** All the bytes that the session holds. */
  readonly account: Account;
  readonly address: string;
  readonly caller: string;
  readonly connectionId = `${processTag}-${++sessionsOpened}`;
  /** Marks this session's log lines: the caller's `X-Request-Id`, if it sent a plain one. */
  readonly requestId: string;
  readonly #host: SessionHost;
  #controller: AbortController | undefined;
  #subscriptions: Set<OpenSubscription> | undefined;
  #expiry: NodeJS.Timeout | undefined;
  #ending: { failure: RpcError | undefined } | undefined;

  constructor(host: SessionHost, peer: Peer) {
    const { "x-request-id": givenId } = peer.headers;
    this.#host = host;
    this.pass = new Pass(host, peer);
    this.address = this.pass.address;
    this.caller = this.pass.caller;
    const { connection = this, cut } = peer;
    this.account = host.queuedBytes.open({ caller: this.caller, connection, cut });
    this.requestId =
      typeof givenId === "string" && /^[\w.-]{1,64}$/.test(givenId) ? givenId : this.connectionId;
  }

  /** Made on first use: most calls never look at it, and a signal is costly to create. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      setMaxListeners(0, this.#controller.signal);
      if (this.#ending) this.#controller.abort(this.#ending.failure);
    }
    return this.#controller.signal;
  }

  get isClosed(): boolean {
    return this.account.isClosed;
  }

  /** A mounted service, typed. Its subscriptions end when the session closes. */
  api<Of extends Service>(service: Of, lease?: Lease): LocalApi<Of> {
    const api: Record<string, unknown> = {};
    for (const { key, name } of endpointsOf(service)) {
      api[key] = (params: Params) => this.#invoke(name, params, lease);
    }
    return api as LocalApi<Of>;
  }

  async #invoke(name: string, params: Params, lease: Lease | undefined): Promise<unknown> {
    const { registry } = this.#host;
    const procedure = registry.procedures.get(name);
    if (!procedure) throw this.refuse(registry.explainMissing(name));
    return procedure.endpoint.kind === "method"
      ? this.call(procedure, params, lease)
      : this.subscribe(procedure, params);
  }

  /** What the handler reserves stays on `lease`. Without one, it is given back with the result. */
  call(procedure: Procedure, params: Params, lease?: Lease): Promise<unknown> {
    if (!lease) {
      const own = this.account.lease();
      return this.call(procedure, params, own).finally(() => own.close());
    }
    return this.run(procedure, lease, () => {
      const { endpoint } = procedure;
      const parsed = this.#weighed(procedure, parseParams(endpoint, params));
      const context = new HandlerContext(this, lease, this);
      if (endpoint.kind !== "method" || !endpoint.reserve) return procedure.handle(parsed, context);
      const reserved = context.meter.reserve(endpoint.reserve(parsed));
      return reserved.then(() => procedure.handle(parsed, context));
    });
  }

  subscribe(procedure: Procedure, params: Params): Promise<OpenSubscription> {
    return this.run(procedure, undefined, async () => {
      const { endpoint } = procedure;
      const pause = () => awaitTurn().then(() => this.#throwIfEnded());
      const parsed = this.#weighed(procedure, await parseParamsInSlices(endpoint, params, pause));
      this.#throwIfEnded();
      const filters = endpoint.kind === "subscription" ? endpoint.countFilters?.(parsed) : 0;
      const subscription = this.#open(procedure, filters ?? 1);
      try {
        const context = new HandlerContext(this, subscription.lease, subscription);
        subscription.attach((await procedure.handle(parsed, context)) as AsyncIterable<unknown>);
        return subscription;
      } catch (error) {
        subscription.end();
        throw error;
      }
    });
  }

  /** The lease stays counted until the work is done, even if its caller leaves first. */
  async run<Result>(
    { name, scope, access }: Job,
    lease: Lease | undefined,
    work: () => Result | Promise<Result>,
  ): Promise<Result> {
    const { callsInFlight, metrics } = this.#host;
    let startedAt: number | undefined;
    lease?.pin();
    try {
      this.#throwIfEnded();
      this.admit(scope, access);
      if (!callsInFlight.tryTake(1, this.caller)) throw callsInFlight.refusal();
      startedAt = performance.now();
      const result = await work();
      this.#record(name);
      return result;
    } catch (thrown) {
      const error = this.toRpcError(name, thrown);
      this.#record(name, error);
      throw error;
    } finally {
      lease?.unpin();
      if (startedAt !== undefined) {
        callsInFlight.release(1, this.caller);
        metrics.timeCall(name, performance.now() - startedAt);
      }
    }
  }

  /** Checks the rate limit, origin and key for one piece of work, and throws if it may not run. */
  admit(scope: string, access: Job["access"]): void {
    const refusal = this.spendToken() ?? this.pass.check(scope, access);
    if (refusal) throw refusal;
  }

  /** The error to send for a request that reaches no handler. Those cost a token too. */
  refuse(error: RpcError): RpcError {
    const refusal = this.spendToken() ?? this.pass.check() ?? error;
    this.#record("unknown", refusal);
    return refusal;
  }

  /** Gives the refusal if the caller is past its rate limit. */
  spendToken(): RpcError | undefined {
    return this.pass.spendToken();
  }

  /** What the caller may see of something thrown. Unexpected errors go to the log instead. */
  toRpcError(method: string, thrown: unknown): RpcError {
    if (thrown instanceof RpcError) return thrown;
    if (thrown instanceof Error && thrown.name === "AbortError") {
      return this.#ending?.failure ?? cancelled();
    }
    const { requestId } = this;
    this.#host.logger.error({ requestId, method, err: thrown }, "A handler failed");
    return rpcErrors.internal_error("Internal error; the server's log has the cause", {
      requestId,
    });
  }

  /** Stops its work, as when a deadline passes. The transport can still send the failure. */
  end(failure?: RpcError): void {
    this.#ending ??= { failure };
    clearTimeout(this.#expiry);
    this.#controller?.abort(failure);
    if (failure) this.account.fail(failure);
    for (const subscription of this.#subscriptions ?? []) subscription.end(failure);
  }

  close(): void {
    this.account.close();
    this.end();
  }

  #throwIfEnded(): void {
    if (this.#host.isStopping) throw this.#host.stoppingError();
    if (this.#ending) throw this.#ending.failure ?? cancelled();
  }

  #weighed({ endpoint }: Procedure, parsed: ParamsOf<Endpoint>) {
    if (endpoint.weigh) this.pass.charge(endpoint.weigh(parsed) - 1);
    return parsed;
  }

  #open({ name, scope, access }: Procedure, filters: number): OpenSubscription {
    const { subscriptionLimits, subscriptions: all } = this.#host;
    const { caller, address, account } = this;
    const leave = subscriptionLimits.take(
      { caller, address, connection: account.connection },
      filters,
    );
    this.#subscriptions ??= new Set();
    const own = this.#subscriptions;
    const subscription = new OpenSubscription(account.lease("stream"), {
      onEnd: () => {
        own.delete(subscription);
        all.delete(subscription);
        leave();
      },
      checkAccess: () => this.pass.check(scope, access),
      toRpcError: (thrown) => this.toRpcError(name, thrown),
    });
    own.add(subscription);
    all.add(subscription);
    if (!this.#expiry) this.#watchExpiry();
    return subscription;
  }

  /** A stream must not outlast the token that opened it. */
  #watchExpiry(): void {
    const { expiresAt, hasExpired } = this.pass;
    if (expiresAt === undefined || this.#ending) return;
    if (hasExpired) for (const subscription of this.#subscriptions ?? []) subscription.review();
    else {
      const waitMs = Math.min(expiresAt - Date.now(), longestTimerMs);
      this.#expiry = setTimeout(() => this.#watchExpiry(), waitMs).unref();
    }
  }

  #record(method: string, error?: RpcError): void {
    const { metrics, logger } = this.#host;
    metrics.countCall(method, error);
    if (!logger.isLevelEnabled("debug")) return;
    const { requestId, caller } = this;
    logger.debug({ requestId, caller, method, reason: error?.reason }, "Call answered");
  }
}
