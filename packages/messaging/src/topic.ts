/** A typed event, with listeners that run at once and in order. */
export class Topic<Event> {
  readonly #listeners = new Set<(event: Event) => void>();

  /** Listens until `signal` aborts. */
  on(listener: (event: Event) => void, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.#listeners.add(listener);
    signal.addEventListener("abort", () => this.#listeners.delete(listener), { once: true });
  }

  emit(event: Event): void {
    for (const listener of this.#listeners) listener(event);
  }
}
