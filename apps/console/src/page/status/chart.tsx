import { formatCount } from "../format.ts";
import { intervalMs, keptRates, type Rate } from "./samples.ts";

const height = 100;

export function Chart({ rates }: { rates: Rate[] }) {
  const peak = Math.max(0, ...rates.map(({ calls }) => calls));
  const top = roundUp(peak);
  const bar = (at: number, value: number, tone: string) => {
    const size = (value / top) * height;
    const x = keptRates - rates.length + at + 0.15;
    return <rect class={tone} x={x} y={height - size} width={0.7} height={size} />;
  };
  return (
    <div class="chart">
      <span class="aside">{formatCount(top)} a second</span>
      <svg
        viewBox={`0 0 ${keptRates} ${height}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`Calls a second, peaking at ${formatCount(peak)}`}
      >
        {rates.map(({ calls, errors }, at) => (
          <g key={at}>
            {bar(at, Math.max(calls, top / height), calls > 0 ? "calls" : "idle")}
            {bar(at, errors, "errors")}
          </g>
        ))}
      </svg>
      <p class="axis aside">
        <span>{(keptRates * intervalMs) / 60_000} minutes ago</span>
        <span>now</span>
      </p>
    </div>
  );
}

/** The next of 5, 10, 20, 50, 100 and so on. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return Math.max(5, ([1, 2, 5].find((step) => step * power >= value) ?? 10) * power);
}
