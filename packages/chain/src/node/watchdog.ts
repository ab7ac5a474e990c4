import { setTimeout as delay } from "node:timers/promises";

/** A call that takes this long has the node probed. */
const suspicionMs = 1500;
/** Counted in ticks, so that a stall of our own event loop is not blamed on the node. */
const tickMs = 500;
const ticksToAnswer = 6;

export interface WatchdogHooks {
  /** Makes a call that a live node answers at once. */
  ping(signal: AbortSignal): Promise<unknown>;
  onSilence(): void;
}

/** Tells a slow query from a dead node, so that calls fail long before their own timeout. */
export class Watchdog {
  readonly #hooks: WatchdogHooks;
  readonly #calls = new Set<AbortController>();
  #probing: Promise<void> | undefined;
  #isSilent = false;

  constructor(hooks: WatchdogHooks) {
    this.#hooks = hooks;
  }

  /** Runs a call, and rejects early if the node falls silent or already has. */
  async guard<Result>(call: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    if (this.#isSilent) await Promise.race([this.#probe(), delay(tickMs)]);
    if (this.#isSilent) throw new Silence();
    const suspicion = setInterval(() => this.#probe(), suspicionMs);
    try {
      return await this.#run(call);
    } finally {
      clearInterval(suspicion);
    }
  }

  abandonCalls(): void {
    for (const call of this.#calls) call.abort();
  }

  #run<Result>(call: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const controller = new AbortController();
    this.#calls.add(controller);
    // Rejected from here, since opening a socket to a dead host heeds no signal.
    return new Promise<Result>((resolve, reject) => {
      controller.signal.onabort = () => reject(new Silence());
      call(controller.signal).then(resolve, reject);
    }).finally(() => this.#calls.delete(controller));
  }

  #probe(): Promise<void> {
    this.#probing ??= this.#ping().finally(() => {
      this.#probing = undefined;
    });
    return this.#probing;
  }

  async #ping(): Promise<void> {
    let ticks = 0;
    const deadline = setInterval(() => {
      if (++ticks < ticksToAnswer) return;
      this.#isSilent = true;
      this.abandonCalls();
      this.#hooks.onSilence();
    }, tickMs);
    try {
      await this.#run(this.#hooks.ping);
      this.#isSilent = false;
    } catch (failure) {
      // A node that fails its calls at once is no longer one to wait for.
      if (!(failure instanceof Silence)) this.#isSilent = false;
    } finally {
      clearInterval(deadline);
    }
  }
}

class Silence extends Error {
  override readonly name = "no answer";
}
