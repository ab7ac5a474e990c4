import { fork } from "node:child_process";
import { once } from "node:events";
import { median, type Result, ratiosOf } from "./measure.ts";

/** Runs the command afresh `count` times. In what it gives, each figure is the median of one run. */
export async function acrossRuns(count: number): Promise<Result[]> {
  const [script = "", ...args] = process.argv.slice(1);
  const rows: Result[][] = [];
  for (let run = 1; run <= count; run++) {
    console.error(`\nRun ${run} of ${count}`);
    const env = { ...process.env, BENCH_RUNS: "1" };
    const child = fork(script, args, { env, stdio: ["ignore", 2, 2, "ipc"] });
    let at = 0;
    child.on("message", (result: Result) => {
      rows[at] = [...(rows[at] ?? []), result];
      at++;
    });
    const [code] = await once(child, "close");
    if (code !== 0) throw new Error(`Run ${run} failed`);
  }
  return rows.map(summarise);
}

function summarise(runs: Result[]): Result {
  const [first] = runs as [Result];
  const medians = (figuresOf: (run: Result) => number[] | undefined) =>
    runs.map((run) => median(figuresOf(run) ?? []));
  const compared = first.baseline && {
    baseline: medians((run) => run.baseline),
    ratios: medians(ratiosOf),
  };
  return { ...first, ours: medians((run) => run.ours), ...compared };
}
