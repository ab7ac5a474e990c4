import type { Worker } from "node:cluster";
import { rpcErrors } from "@postern/rpc";
import { AggregatorRegistry } from "prom-client";
import type { Gateway } from "../../gateway.ts";
import type { FromPrimary, FromWorker } from "./messages.ts";

/** A worker's line to the primary. */
export class Primary {
  readonly #worker: Worker;
  readonly #scrapes = new Map<number, (text: string | undefined) => void>();
  #lastScrape = 0;

  constructor(worker: Worker, orders: { stop(): void; reload(): void }) {
    this.#worker = worker;
    process.on("message", (message: FromPrimary) => {
      if (message.postern === "metrics") this.#scrapes.get(message.id)?.(message.text);
      else if (message.postern) orders[message.postern]();
    });
    // Making one is what has this process answer the primary's collections.
    new AggregatorRegistry();
  }

  /** From here on, `/metrics` gives every worker's series, whichever is asked. */
  announce({ dispatcher: { metrics } }: Gateway): void {
    metrics.registry.setDefaultLabels({ worker: this.#worker.id });
    AggregatorRegistry.setRegistries(metrics.registry);
    metrics.scrape = () => this.#scrape();
    this.#send({ postern: "ready" });
  }

  async #scrape(): Promise<string> {
    const id = ++this.#lastScrape;
    const text = await new Promise<string | undefined>((resolve) => {
      this.#scrapes.set(id, resolve);
      this.#send({ postern: "scrape", id });
    });
    this.#scrapes.delete(id);
    if (text === undefined) throw rpcErrors.unavailable("A worker did not give its metrics");
    return text;
  }

  #send(message: FromWorker): void {
    this.#worker.send(message, () => {});
  }
}
