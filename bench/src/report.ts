import { median, type Result, ratiosOf, type Target } from "./measure.ts";

const format = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 }).format;

function withSpread(values: number[], suffix = ""): string {
  const spread = ` (${format(Math.min(...values))} to ${format(Math.max(...values))})`;
  return format(median(values)) + suffix + (values.length > 1 ? spread : "");
}

function verdict(figure: number, target: Target | undefined, suffix: string): string {
  if (!target) return "";
  const [sign, bound, isMet] =
    "atLeast" in target
      ? ["≥", target.atLeast, figure >= target.atLeast]
      : ["≤", target.atMost, figure <= target.atMost];
  return `${sign} ${format(bound)}${suffix}: ${isMet ? "met" : "**missed**"}`;
}

export const tableHead =
  "| Scenario | Postern | Baseline | Ratio (range) | Target |\n|---|---|---|---|---|";

/** A row of Markdown, which docs/performance.md takes as it is. */
export function tableRow(result: Result): string {
  const { label, unit, ours, baseline, target } = result;
  const suffix = unit.startsWith("/") ? unit : ` ${unit}`;
  const ratios = ratiosOf(result);
  const cells =
    baseline && ratios
      ? [
          format(median(ours)) + suffix,
          format(median(baseline)) + suffix,
          withSpread(ratios, "x"),
          verdict(median(ratios), target, "x"),
        ]
      : [withSpread(ours, suffix), "", "", verdict(median(ours), target, suffix)];
  return `| ${[label, ...cells].join(" | ")} |`;
}
