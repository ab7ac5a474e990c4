export interface RateLimit {
  callsPerSecond: number;
  /** How many calls a rested caller may make at once. */
  burst: number;
}

interface Bucket {
  tokens: number;
  countedAt: number;
}

const callersPerGeneration = 100_000;

/** A token bucket for each caller, refilled continuously. */
export class RateLimiter {
  readonly limit: RateLimit;
  readonly #now: () => number;
  // Two generations bound memory with no timer: a caller silent for a whole one is forgotten.
  #recent = new Map<string, Bucket>();
  #older = new Map<string, Bucket>();

  constructor(limit: RateLimit, now = () => performance.now()) {
    this.limit = limit;
    this.#now = now;
  }

  /** Spends a token and gives 0, or gives the milliseconds until there is one to spend. */
  spend(caller: string): number {
    const { callsPerSecond, burst } = this.limit;
    const now = this.#now();
    const bucket = this.#bucketOf(caller, now);
    const refill = ((now - bucket.countedAt) * callsPerSecond) / 1000;
    bucket.tokens = Math.min(burst, bucket.tokens + refill);
    bucket.countedAt = now;
    if (bucket.tokens < 1) return Math.ceil(((1 - bucket.tokens) * 1000) / callsPerSecond);
    bucket.tokens -= 1;
    return 0;
  }

  #bucketOf(caller: string, now: number): Bucket {
    const recent = this.#recent.get(caller);
    if (recent) return recent;

    const bucket = this.#older.get(caller) ?? { tokens: this.limit.burst, countedAt: now };
    if (this.#recent.size >= callersPerGeneration) {
      this.#older = this.#recent;
      this.#recent = new Map();
    }
    this.#recent.set(caller, bucket);
    return bucket;
  }
}
