// A group can demand a minimum libxmtp version, before it starts to use something new.
import type { Charter } from "./charter.ts";
import { fields } from "./fields.ts";

/** The libxmtp release whose rules this SDK follows. */
export const protocolVersion = "1.10.0";

function parse(version: string): number[] {
  const parts = /^\+?(\d+)\.\+?(\d+)\.\+?(\d+)(-[^.]*)?$/.exec(version);
  const numbers = parts?.slice(1, 4).map(Number) ?? [];
  if (!parts || numbers.some((number) => number >= 2 ** 32)) {
    throw new Error("the minimum version is not of the form major.minor.patch");
  }
  // Unlike semver, libxmtp ranks a version with a suffix above the same one without.
  return [...numbers, parts[4] === undefined ? 0 : 1];
}

export function isBeyondUs(version: string): boolean {
  const [theirs, ours] = [parse(version), parse(protocolVersion)];
  const differences = theirs.map((number, index) => number - (ours[index] ?? 0));
  return (differences.find((difference) => difference !== 0) ?? 0) > 0;
}

/** The version that a group demands, if it is later than ours. */
export function unmetVersion({ attributes }: Charter): string | undefined {
  const version = attributes.get(fields.minimumVersion);
  return version !== undefined && isBeyondUs(version) ? version : undefined;
}
