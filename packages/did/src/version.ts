import { quote } from "@postern/rpc";

/** Which version of a document is asked for. With neither field, the latest. */
export interface Version {
  block?: bigint;
  /** Unix seconds. */
  time?: number;
}

const isoTime = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(Z|[+ -]\d\d:?\d\d)?$/i;

function parseTime(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const [whole, clock, zone] = isoTime.exec(text) ?? [];
  if (!whole) return Number.NaN;
  // A query string turns "+" into a space. A time with no zone is UTC, not the server's own.
  const iso = whole.toUpperCase().replace(" ", "+") + (clock && !zone ? "Z" : "");
  return Math.floor(Date.parse(iso) / 1000);
}

/** Reads the version from the params and the DID URL's query, or says what is wrong with it. */
export function readVersion(
  params: { versionId?: bigint; versionTime?: string | number },
  query: URLSearchParams,
): Version | string {
  const given = (name: "versionId" | "versionTime") =>
    new Set([String(params[name] ?? ""), ...query.getAll(name)].filter((value) => value !== ""));
  const [ids, times] = [given("versionId"), given("versionTime")];
  if (ids.size + times.size > 1) return "Give one versionId or one versionTime, not more";

  const [[id], [timeText]] = [ids, times];
  if (timeText !== undefined) {
    const time = parseTime(timeText);
    return Number.isNaN(time)
      ? `versionTime must be ISO 8601 or Unix seconds, got ${quote(timeText)}`
      : { time };
  }
  if (id === undefined || id === "latest") return {};
  return /^\d+$/.test(id)
    ? { block: BigInt(id) }
    : `versionId must be a block number in decimal, got ${quote(id)}`;
}
