const mostItems = 1000;
const mostBytes = 16 * 1024 * 1024;

/** Items received and not yet read, and the way that they end. */
export class ItemBuffer<Item> {
  #entries: { item: Item; size: number }[] = [];
  #head = 0;
  #bytes = 0;
  #ending: { error?: unknown } | undefined;
  #waiters: (() => void)[] = [];

  get isFull(): boolean {
    return this.#entries.length - this.#head >= mostItems || this.#bytes >= mostBytes;
  }

  push(item: Item, size: number): void {
    if (this.#ending) return;
    this.#entries.push({ item, size });
    this.#bytes += size;
    this.#wake();
  }

  /** What is already here is still read first. */
  end(ending: { error?: unknown } = {}): void {
    this.#ending ??= ending;
    this.#wake();
  }

  discard(): void {
    this.#entries = [];
    this.#head = 0;
    this.#bytes = 0;
    this.end();
  }

  async take(): Promise<IteratorResult<Item, undefined>> {
    for (;;) {
      const entry = this.#entries[this.#head];
      if (entry) {
        this.#bytes -= entry.size;
        if (++this.#head * 2 >= this.#entries.length) this.#compact();
        return { done: false, value: entry.item };
      }
      if (this.#ending && "error" in this.#ending) throw this.#ending.error;
      if (this.#ending) return { done: true, value: undefined };
      await this.#change();
    }
  }

  async whenEmpty(): Promise<void> {
    while (this.#entries.length > 0 && !this.#ending) await this.#change();
  }

  #compact(): void {
    this.#entries = this.#entries.slice(this.#head);
    this.#head = 0;
    if (this.#entries.length === 0) this.#wake();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }

  #wake(): void {
    for (const waiter of this.#waiters.splice(0)) waiter();
  }
}
