import { readFileSync } from "node:fs";

/** One write by an official client, as a JSON-RPC call and as the gRPC request it really sent. */
export interface RecordedCall {
  method: string;
  params: Record<string, unknown>;
  grpc: { path: string; requestBase64: string };
}

/** What the calls add up to when replayed in order. */
export interface RecordedOutcome {
  recordedAt: string;
  /** As the official client saw them. */
  inboxes: {
    inboxId: string;
    recoveryIdentifier: string;
    identifiers: string[];
    installations: string[];
  }[];
  inboxIdByAddress: Record<string, string | null>;
  isCommitByGroup: Record<string, boolean[]>;
}

function readFixture(name: string): string {
  return readFileSync(new URL(`../fixtures/${name}`, import.meta.url), "utf8");
}

/** 32 writes by `@xmtp/node-sdk` 6.0.0, with throwaway keys. */
export const recordedCalls: RecordedCall[] = readFixture("official-client-traffic.jsonl")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

export const recordedOutcome: RecordedOutcome = JSON.parse(
  readFixture("official-client-traffic.expected.json"),
);

/** A clock at which the recorded key packages, which last 84 days, are valid. */
export const recordedNow = (): number => Date.parse(recordedOutcome.recordedAt);

export function recordedParams(method: string): RecordedCall["params"][] {
  return recordedCalls.filter((call) => call.method === method).map(({ params }) => params);
}
