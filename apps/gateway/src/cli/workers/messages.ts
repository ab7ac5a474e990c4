// Tagged with `postern`, since prom-client speaks on the same channel.

export type FromWorker = { postern: "ready" } | { postern: "scrape"; id: number };

export type FromPrimary =
  | { postern: "stop" | "reload" }
  /** With no text, some worker did not answer in time. */
  | { postern: "metrics"; id: number; text: string | undefined };
