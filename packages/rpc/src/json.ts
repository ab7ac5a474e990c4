import { toHexDigits } from "./hex.ts";

/** JSON text that `encodeJson` copies through, so that a value is serialised only once. */
export class RawJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** The same few keys come up in every row. The bounds are for results whose keys are data. */
const labels = new Map<string, string>();

function labelOf(key: string): string {
  let label = labels.get(key);
  if (label === undefined) {
    label = `${JSON.stringify(key)}:`;
    if (labels.size < 1000 && key.length < 40) labels.set(key, label);
  }
  return label;
}

/** `JSON.stringify` in the wire's spelling: bytes as `0x` hex, bigints as decimal strings. */
export function encodeJson(value: unknown): string {
  if (typeof value === "bigint") return `"${value}"`;
  if (typeof value === "boolean") return value ? "true" : "false";
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  if (value instanceof Uint8Array) return `"0x${toHexDigits(value)}"`;
  if (value instanceof RawJson) return value.text;
  if (value instanceof Date) return JSON.stringify(value);

  let body = "";
  let separator = "";
  if (Array.isArray(value)) {
    for (const item of value) {
      body += separator + encodeJson(item);
      separator = ",";
    }
    return `[${body}]`;
  }
  for (const key of Object.keys(value)) {
    const field = (value as Record<string, unknown>)[key];
    if (field === undefined) continue;
    body += separator + labelOf(key) + encodeJson(field);
    separator = ",";
  }
  return `{${body}}`;
}

/** The plain JSON value that a peer would parse from `encodeJson(value)`. */
export function toWire(value: unknown): unknown {
  return JSON.parse(encodeJson(value));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
