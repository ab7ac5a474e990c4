import { Histogram, Registry } from "prom-client";
import { expect, test } from "vitest";
import { CallDurations } from "../src/call-durations.ts";

test("call durations read just as prom-client's own histogram would", async () => {
  const [ours, theirs] = [new Registry(), new Registry()];
  const durations = new CallDurations(ours);
  const histogram = new Histogram({
    name: "postern_call_duration_seconds",
    help: "Time from accepting a call to having its result.",
    labelNames: ["method"],
    buckets: [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10],
    registers: [theirs],
  });
  for (const [at, seconds] of [0, 0.0005, 0.0006, 0.3, 10, 99].entries()) {
    durations.observe(`method${at % 2}`, seconds);
    histogram.observe({ method: `method${at % 2}` }, seconds);
  }
  expect(await ours.metrics()).toBe(await theirs.metrics());
});
