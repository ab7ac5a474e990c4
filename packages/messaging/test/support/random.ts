import { createHash } from "node:crypto";

export class Random {
  #count = 0;
  #seed;

  constructor(seed) {
    this.#seed = seed;
  }

  /** From 0 up to 1. */
  next() {
    return (
      createHash("sha256")
        .update(`${this.#seed} ${this.#count++}`)
        .digest()
        .readUInt32BE() /
      2 ** 32
    );
  }

  pick(items) {
    return items[Math.floor(this.next() * items.length)];
  }
}
