export type Target = { atLeast: number } | { atMost: number };

/** One line of the report. */
export interface Result {
  label: string;
  unit: string;
  /** One figure for each round. */
  ours: number[];
  baseline?: number[];
  /** Without it, each of ours is divided by its baseline. */
  ratios?: number[];
  /** On the ratio of ours to the baseline, or on ours alone if there is no baseline. */
  target?: Target;
}

export type Trial = () => Promise<number>;

export const rounds = Number(process.env.BENCH_ROUNDS ?? 5);

export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))] ?? Number.NaN;
}

export const median = (values: readonly number[]) => quantile(values, 0.5);

/** Runs both sides in turn. The first round only warms up, and who goes first alternates. */
export async function inTurn(ours: Trial, baseline: Trial) {
  const figures = { ours: [] as number[], baseline: [] as number[] };
  const trials = { ours, baseline };
  for (let round = 0; round <= rounds; round++) {
    const sides = ["ours", "baseline"] as const;
    for (const side of round % 2 === 0 ? sides : sides.toReversed()) {
      const figure = await trials[side]();
      if (round > 0) figures[side].push(figure);
    }
  }
  return figures;
}

export async function timeMs(work: () => PromiseLike<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

/** The median time of `count` runs, one after another. */
export async function medianMs(count: number, work: (index: number) => PromiseLike<unknown>) {
  const times: number[] = [];
  for (let index = 0; index < count; index++) times.push(await timeMs(() => work(index)));
  return median(times);
}

/** Does `count` pieces of work with `inFlight` at a time, and gives how many that is a second. */
export async function perSecond(
  count: number,
  inFlight: number,
  work: (index: number, lane: number) => PromiseLike<unknown>,
): Promise<number> {
  let next = 0;
  const runLane = async (_: unknown, lane: number) => {
    while (next < count) await work(next++, lane);
  };
  return (
    (count * 1000) / (await timeMs(() => Promise.all(Array.from({ length: inFlight }, runLane))))
  );
}

export function repeat<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function cycle<Item>(items: readonly Item[], index: number): Item {
  return items[index % items.length] as Item;
}

export function ratiosOf({ ours, baseline, ratios }: Result): number[] | undefined {
  return ratios ?? baseline?.map((figure, round) => (ours[round] ?? Number.NaN) / figure);
}
