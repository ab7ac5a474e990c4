import type { RpcError } from "@postern/rpc";

interface Hooks {
  /** Runs once, however the subscription ends. */
  onEnd(): void;
  /** Turns what the handler threw into what the caller may see. */
  toRpcError(error: unknown): RpcError;
}

const finished = { done: true, value: undefined } as const;

/** A handler's items, for as long as the subscription holds its place in the limits. */
export class OpenSubscription implements AsyncIterableIterator<unknown> {
  readonly #controller = new AbortController();
  readonly #hooks: Hooks;
  #source: AsyncIterator<unknown> | undefined;
  #hasEnded = false;
  #failure: RpcError | undefined;

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  attach(items: AsyncIterable<unknown>): void {
    this.#source = items[Symbol.asyncIterator]();
    if (this.#hasEnded) this.#releaseSource();
  }

  /** Iteration then finishes, or throws `failure` if there is one. */
  end(failure?: RpcError): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#failure = failure;
    this.#hooks.onEnd();
    this.#controller.abort(failure);
    this.#releaseSource();
  }

  async next(): Promise<IteratorResult<unknown>> {
    if (this.#source && !this.#hasEnded) {
      try {
        const step = await this.#source.next();
        if (!step.done && !this.#hasEnded) return step;
        this.end();
      } catch (error) {
        if (!this.#hasEnded) this.end(this.#hooks.toRpcError(error));
      }
    }
    if (this.#failure) throw this.#failure;
    return finished;
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.end();
    return finished;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Runs the generator's `finally` blocks. What they throw has no caller left to reach. */
  #releaseSource(): void {
    this.#source?.return?.().catch((error) => this.#hooks.toRpcError(error));
  }
}
