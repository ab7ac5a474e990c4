import type { RpcError } from "@postern/rpc";
import { Counter, Gauge, Histogram, Registry } from "prom-client";
import { CallDurations } from "./call-durations.ts";

export interface MethodTally {
  name: string;
  calls: number;
  errors: number;
}

/** Labels are mounted method names and our own error reasons, never a caller's text. */
export class Metrics {
  /** Register further metrics here to serve them on `/metrics`. */
  readonly registry: Registry;
  /** What `/metrics` serves. */
  scrape = (): Promise<string> => this.registry.metrics();
  readonly #tallies = new Map<string, MethodTally>();
  readonly #errors: Counter<"method" | "reason">;
  readonly #durations: CallDurations;
  readonly #batchSizes: Histogram;

  constructor(registry = new Registry()) {
    this.registry = registry;
    const registers = [this.registry];
    const tallies = this.#tallies;
    new Counter({
      name: "postern_calls_total",
      help: "Calls answered, errors included.",
      labelNames: ["method"],
      registers,
      collect() {
        this.reset();
        for (const { name, calls } of tallies.values()) this.inc({ method: name }, calls);
      },
    });
    this.#errors = new Counter({
      name: "postern_call_errors_total",
      help: "Calls answered with an error.",
      labelNames: ["method", "reason"],
      registers,
    });
    this.#durations = new CallDurations(registry);
    this.#batchSizes = new Histogram({
      name: "postern_request_batch_calls",
      help: "Calls in each JSON-RPC batch.",
      buckets: [1, 2, 5, 10, 50, 100, 500, 1000],
      registers,
    });
  }

  get tallies(): MethodTally[] {
    return [...this.#tallies.values()];
  }

  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name,
      help,
      registers: [this.registry],
      collect() {
        this.set(read());
      },
    });
  }

  counter(name: string, help: string, read: () => number): void {
    new Counter({
      name,
      help,
      registers: [this.registry],
      collect() {
        this.reset();
        this.inc(read());
      },
    });
  }

  countCall(method: string, error?: RpcError): void {
    let tally = this.#tallies.get(method);
    if (!tally) {
      tally = { name: method, calls: 0, errors: 0 };
      this.#tallies.set(method, tally);
    }
    tally.calls += 1;
    if (!error) return;
    tally.errors += 1;
    this.#errors.inc({ method, reason: error.isDeclared ? error.reason : "relayed" });
  }

  timeCall(method: string, milliseconds: number): void {
    this.#durations.observe(method, milliseconds / 1000);
  }

  countBatch(calls: number): void {
    this.#batchSizes.observe(calls);
  }
}
