import { type RpcError, rpcErrors } from "@postern/rpc";

/** A counted resource with a ceiling. Past the ceiling, work is refused rather than queued. */
export class Capacity {
  used = 0;
  readonly #limit: number;
  readonly #unit: string;

  constructor(limit: number, unit: string) {
    this.#limit = limit;
    this.#unit = unit;
  }

  /** Takes `amount` if it fits. */
  tryTake(amount = 1): boolean {
    if (this.used + amount > this.#limit) return false;
    this.used += amount;
    return true;
  }

  /** Counts something that exists already, whether or not it fits. */
  take(amount: number): void {
    this.used += amount;
  }

  release(amount = 1): void {
    this.used -= amount;
  }

  get isExceeded(): boolean {
    return this.used > this.#limit;
  }

  refusal(): RpcError {
    return rpcErrors.overloaded(
      `The server is at its limit of ${this.#limit} ${this.#unit}; try again shortly`,
      { limit: this.#limit },
    );
  }
}
