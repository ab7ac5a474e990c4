import type { Client } from "@postern/client";
import { useSignal, useSignalEffect } from "@preact/signals";
import { messageOf } from "../format.ts";
import { client } from "../gateway.ts";

export type Report = Awaited<ReturnType<Client["rpc"]["status"]>>;
type Tally = Report["traffic"]["methods"][number];

export const intervalMs = 2000;
export const keptRates = 60;

/** Calls and errors a second, between two reports. */
export interface Rate {
  calls: number;
  errors: number;
  byMethod: Map<string, number>;
}

interface Samples {
  report?: Report;
  takenAt?: number;
  /** The oldest first. */
  rates: Rate[];
  fault?: string;
}

/** Polls `rpc_status` while the component is mounted and the tab is in view. */
export function useSamples(): Samples {
  const samples = useSignal<Samples>({ rates: [] });
  useSignalEffect(() => {
    const { rpc } = client.value;
    const stop = new AbortController();
    void (async () => {
      while (!stop.signal.aborted) {
        if (!document.hidden) {
          samples.value = await rpc.status({}, { signal: stop.signal, timeoutMs: 5000 }).then(
            (report) => withReport(samples.peek(), report),
            (error) => ({ ...samples.peek(), fault: messageOf(error) }),
          );
        }
        await new Promise((resolve) => setTimeout(resolve, intervalMs));
      }
    })();
    return () => stop.abort();
  });
  return samples.value;
}

/** Without the page's own polling, so that an idle gateway looks idle. */
export function talliesOf({ traffic }: Report): Tally[] {
  return traffic.methods.filter(({ name }) => name !== "rpc_status");
}

function withReport({ report: last, takenAt: lastAt = 0, rates }: Samples, report: Report) {
  const takenAt = performance.now();
  if (!last || report.uptimeSeconds < last.uptimeSeconds) return { report, takenAt, rates: [] };
  const rate = rateBetween(last, report, (takenAt - lastAt) / 1000);
  return { report, takenAt, rates: [...rates, rate].slice(-keptRates) };
}

function rateBetween(earlier: Report, later: Report, seconds: number): Rate {
  const before = new Map(talliesOf(earlier).map((tally) => [tally.name, tally]));
  const rate: Rate = { calls: 0, errors: 0, byMethod: new Map() };
  for (const tally of talliesOf(later)) {
    // Behind a load balancer the two reports may come from different processes.
    const growth = (count: "calls" | "errors") =>
      Math.max(0, tally[count] - (before.get(tally.name)?.[count] ?? 0)) / seconds;
    rate.calls += growth("calls");
    rate.errors += growth("errors");
    rate.byMethod.set(tally.name, growth("calls"));
  }
  return rate;
}
