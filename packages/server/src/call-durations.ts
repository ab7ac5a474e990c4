import type { Metric, MetricValueWithName, Registry } from "prom-client";

const name = "postern_call_duration_seconds";
const help = "Time from accepting a call to having its result.";
const bounds = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, Infinity];

/** A histogram by method. prom-client's checks and hashes its labels at each call, which costs 3% of one. */
export class CallDurations {
  readonly #byMethod = new Map<string, { counts: Float64Array; sum: number }>();

  constructor(registry: Registry) {
    const header = { name, help, type: "histogram", aggregator: "sum" };
    const get = async () => ({ ...header, values: [...this.#values()] });
    const reset = () => this.#byMethod.clear();
    registry.registerMetric({ ...header, get, reset } as unknown as Metric);
  }

  observe(method: string, seconds: number): void {
    let series = this.#byMethod.get(method);
    if (!series) {
      series = { counts: new Float64Array(bounds.length), sum: 0 };
      this.#byMethod.set(method, series);
    }
    const at = bounds.findIndex((bound) => seconds <= bound);
    series.counts[at] = (series.counts[at] ?? 0) + 1;
    series.sum += seconds;
  }

  *#values(): Generator<MetricValueWithName<"method" | "le">> {
    for (const [method, { counts, sum }] of this.#byMethod) {
      let total = 0;
      for (const [at, bound] of bounds.entries()) {
        total += counts[at] ?? 0;
        const le = bound === Infinity ? "+Inf" : bound;
        yield { metricName: `${name}_bucket`, labels: { le, method }, value: total };
      }
      yield { metricName: `${name}_sum`, labels: { method }, value: sum };
      yield { metricName: `${name}_count`, labels: { method }, value: total };
    }
  }
}
