import type { CallContext, Meter } from "@postern/rpc";
import type { Pass } from "./access/pass.ts";
import type { Lease } from "./budget/lease.ts";
import { awaitTurn } from "./turns.ts";

interface Origin extends Pick<CallContext, "connectionId" | "requestId"> {
  readonly pass: Pass;
}

/** What a handler is told of its call. */
export class HandlerContext implements CallContext {
  readonly address: string;
  readonly caller: string;
  readonly connectionId: string;
  readonly requestId: string;
  readonly meter: Meter;
  readonly #life: Pick<CallContext, "signal">;

  constructor(origin: Origin, lease: Lease, life: Pick<CallContext, "signal">) {
    this.address = origin.pass.address;
    this.caller = origin.pass.caller;
    this.connectionId = origin.connectionId;
    this.requestId = origin.requestId;
    this.meter = new LeaseMeter(origin.pass, lease);
    this.#life = life;
  }

  get signal(): AbortSignal {
    return this.#life.signal;
  }
}

/** With no pass, it has no rate limit to answer to. */
export class LeaseMeter implements Meter {
  readonly #pass: Pass | undefined;
  readonly #lease: Lease;

  constructor(pass: Pass | undefined, lease: Lease) {
    this.#pass = pass;
    this.#lease = lease;
  }

  async reserve(bytes: number): Promise<void> {
    if (this.tryReserve(bytes)) return;
    await this.#lease.reserve(whole(bytes));
    // Room comes free for many at once, and each then has heavy work to do.
    await awaitTurn();
    // Heavy calls that were admitted together would otherwise all run, whatever the first had cost.
    const refusal = this.#lease.isStream ? undefined : this.#pass?.checkDebt();
    if (refusal) throw refusal;
  }

  tryReserve(bytes: number): boolean {
    return this.#lease.tryReserve(whole(bytes));
  }

  release(bytes: number): void {
    this.#lease.release(whole(bytes));
  }

  charge(calls: number): void {
    this.#pass?.charge(calls);
  }

  throwIfClosed(): void {
    this.#lease.throwIfClosed();
  }
}

/** One NaN or fraction from a handler would leave the account wrong for everyone, for good. */
function whole(bytes: number): number {
  const count = Math.ceil(bytes);
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new RangeError(`A count of bytes must be 0 or more, got ${bytes}`);
}
