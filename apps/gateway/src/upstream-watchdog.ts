import { TransportError } from "@postern/client";

/** A call that takes this long has the upstream probed. */
const suspicionMs = 1000;

const hung = () => new TransportError("timeout", "The upstream has stopped answering");

/**
 * Tells a slow call from a hung upstream. Waiting out each call's timeout would not do: a batch
 * runs in order, so its other namespaces would wait for all of them.
 */
export class Watchdog {
  readonly #probe: () => Promise<unknown>;
  readonly #calls = new Set<AbortController>();
  #isProbing = false;
  #isHung = false;

  /** `probe` is a call that a live upstream answers at once, with a short timeout. */
  constructor(probe: () => Promise<unknown>) {
    this.#probe = probe;
  }

  get callsInFlight(): number {
    return this.#calls.size;
  }

  /** Aborts `work` if the upstream proves hung, and starts none until it answers again. */
  async watch<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    if (this.#isHung) throw hung();
    const call = new AbortController();
    const suspicion = setInterval(() => this.#examine(), suspicionMs);
    this.#calls.add(call);
    try {
      return await work(call.signal);
    } finally {
      clearInterval(suspicion);
      this.#calls.delete(call);
    }
  }

  async #examine(): Promise<void> {
    if (this.#isProbing) return;
    this.#isProbing = true;
    do {
      // A refusal is an answer too, and calls to a dead upstream fail quickly by themselves.
      this.#isHung = await this.#probe().then(
        () => false,
        (error) => error instanceof TransportError && error.reason === "timeout",
      );
      if (this.#isHung) for (const call of this.#calls) call.abort(hung());
    } while (this.#isHung);
    this.#isProbing = false;
  }
}
