import { isRecord, RpcError } from "@postern/rpc";
import { TransportError } from "./errors.ts";

const firstDelayMs = 100;
const longestDelayMs = 5000;

export function isRetryable(error: unknown): error is RpcError | TransportError {
  return (error instanceof RpcError || error instanceof TransportError) && error.retryable;
}

/** Doubles with each failure, with jitter so that clients dropped together return apart. */
export function delayAfter(failures: number, error: unknown): number {
  const asked = error instanceof RpcError && isRecord(error.data) && error.data.retryAfterMs;
  const ceiling = Math.min(longestDelayMs, firstDelayMs * 2 ** failures);
  return (typeof asked === "number" ? asked : 0) + ceiling * (0.5 + Math.random() / 2);
}

/** Resolves early, and never rejects, when a signal aborts. */
export function pause(
  milliseconds: number,
  ...signals: (AbortSignal | undefined)[]
): Promise<void> {
  return new Promise((resolve) => {
    const finish = () => {
      clearTimeout(timer);
      for (const signal of signals) signal?.removeEventListener("abort", finish);
      resolve();
    };
    const timer = setTimeout(finish, milliseconds);
    for (const signal of signals) signal?.addEventListener("abort", finish);
    if (signals.some((signal) => signal?.aborted)) finish();
  });
}
