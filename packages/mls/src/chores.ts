import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Database } from "@postern/db";
import type { Logger } from "pino";
import { appendInstallations, type Backfiller, classifyMessages } from "./backfill.ts";
import { type PruneOptions, prune } from "./prune.ts";

export interface ChoreOptions extends Pick<PruneOptions, "retention" | "now"> {
  database: Database;
  logger: Logger;
  /** Prune at start, and then this often. Off by default. */
  pruneIntervalMs?: number | undefined;
}

const backfillIdleMs = 60_000;
const retryMs = 5000;
/** A timer set for longer fires at once. */
const longestTimerMs = 2 ** 31 - 1;

/** Starts the backfillers and the prune schedule, and returns the function that stops them. */
export function startChores(options: ChoreOptions): () => Promise<void> {
  const { database, logger, pruneIntervalMs, retention, now } = options;
  const stopping = new AbortController();
  const { signal } = stopping;

  /** `step` gives the time to wait before the next one. */
  async function repeat(chore: string, step: () => Promise<number>): Promise<void> {
    while (!signal.aborted) {
      const waitMs = await step().catch((error) => {
        logger.warn({ chore, err: error }, "a background task failed, and will run again");
        return retryMs;
      });
      await sleep(Math.min(waitMs, longestTimerMs), undefined, { signal, ref: false }).catch(
        () => {},
      );
    }
  }

  function backfill(chore: string, backfiller: Backfiller): Promise<void> {
    return repeat(chore, async () => {
      let rows = 0;
      for await (const completed of backfiller(database)) {
        rows += completed;
        // PGlite answers without yielding to the event loop.
        await nextTurn();
        if (signal.aborted) break;
      }
      if (rows > 0) logger.info({ chore, rows }, "backfilled imported rows");
      return backfillIdleMs;
    });
  }

  const running = [
    backfill("classify messages", classifyMessages),
    backfill("append installations", appendInstallations),
    pruneIntervalMs &&
      repeat("prune", async () => {
        logger.info(await prune(database, { retention, now, signal }), "pruned old rows");
        return pruneIntervalMs;
      }),
  ];
  return async () => {
    stopping.abort();
    await Promise.all(running);
  };
}
