import * as z from "zod";
import { describeType } from "./faults.ts";
import { type Hex, parseHex, toHex, toHexDigits } from "./hex.ts";

/** A schema that reads a wire value, or the value it would itself produce. */
export type Codec<Output, Input> = z.ZodType<Output, Input>;

/** Why a value was refused, worded to follow the field's name: "must be 32 bytes, got 31". */
export class Refusal {
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}

/** Builds a codec from a reading function and the JSON Schema of its wire form. */
export function codec<Output, Input>(
  wireSchema: Record<string, unknown>,
  read: (value: unknown) => Output | Refusal,
): Codec<Output, Input> {
  return z
    .custom<Input>((value) => value !== undefined, "is required")
    .meta(wireSchema)
    .transform((value, context) => {
      const output = read(value);
      if (!(output instanceof Refusal)) return output;
      context.issues.push({ code: "custom", message: output.message, input: value });
      return z.NEVER;
    });
}

export interface ByteBounds {
  length?: number;
  min?: number;
  max?: number;
}

/** The reading function behind `bytes`, for codecs that build on it. Never echoes the value. */
export function readBytes(value: unknown, bounds: ByteBounds = {}): Uint8Array | Refusal {
  if (typeof value !== "string" && !(value instanceof Uint8Array)) {
    return new Refusal(`must be a hex string, got ${describeType(value)}`);
  }
  const data = typeof value === "string" ? parseHex(value.trim()) : value;
  if (!data) return new Refusal(explainNotHex(value as string));

  const { length, min = 0, max = Infinity } = bounds;
  if (length !== undefined && data.length !== length) {
    return new Refusal(`must be ${length} bytes, got ${data.length}`);
  }
  if (data.length === 0 && min > 0) return new Refusal("must not be empty");
  if (data.length < min) return new Refusal(`must be at least ${min} bytes, got ${data.length}`);
  if (data.length > max) return new Refusal(`must be at most ${max} bytes, got ${data.length}`);
  return data;
}

/** Names what people commonly give in place of hex. */
function explainNotHex(value: string): string {
  // The start is enough to tell, and a value may be megabytes long.
  const text = value.trim().slice(0, 4096);
  const digits = text.replace(/^0x/i, "");
  const stray = digits.search(/[^\da-f]/i);
  if (stray === -1) return "must be an even number of hex digits, with or without 0x";
  if (/^did:/i.test(text)) return "must be hex, not a DID";
  if (/^([\p{L}\p{N}_-]+\.)+\p{L}{2,}$/u.test(text.slice(0, 255))) {
    return "must be hex, not a name: ENS names are not resolved here";
  }
  const isBase64 =
    digits === text &&
    /^[\w+/-]{2,}={0,2}$/.test(text) &&
    (text.length >= 16 || text.endsWith("="));
  const strays = digits.replace(/[\da-f]/gi, "").length;
  if (isBase64 && strays > 1) return "must be hex, not base64";
  return `must be hex digits, and character ${text.length - digits.length + stray + 1} is not one`;
}

function hexCodec<Output>(title: string, bounds: ByteBounds, show: (data: Uint8Array) => Output) {
  const count = bounds.length ?? `${bounds.min ?? 0},${bounds.max ?? ""}`;
  const pattern = `^(0x)?([0-9a-fA-F]{2}){${count}}$`;
  return codec<Output, string | Uint8Array>({ title, type: "string", pattern }, (value) => {
    const data = readBytes(value, bounds);
    return data instanceof Refusal ? data : show(data);
  });
}

/** `0x` hex on the wire, a `Uint8Array` in code. */
export function bytes(bounds: ByteBounds = {}) {
  return hexCodec("bytes", bounds, (data) => data);
}

/** Bytes that stay lower-case `0x` hex in code, as viem holds hashes and signatures. */
export function hex(bounds: ByteBounds = {}) {
  return hexCodec<Hex>("hex", bounds, toHex);
}

export const address = hexCodec<Hex>("address", { length: 20 }, toHex);

/** 64 lower-case hex digits with no prefix, on the wire and in code. */
export const inboxId = hexCodec("inboxId", { length: 32 }, toHexDigits);

/** The reading function behind `uint64`, for codecs that build on it. */
export function readUnsigned(value: unknown, max: bigint): bigint | Refusal {
  const isWhole =
    typeof value === "bigint" ||
    Number.isSafeInteger(value) ||
    (typeof value === "string" && /^\d{1,78}$/.test(value));
  if (!isWhole) {
    return new Refusal(
      Number.isInteger(value)
        ? "is past 2^53 - 1, where JSON numbers lose digits; send it as a decimal string"
        : "must be a whole number, as a decimal string or a JSON integer",
    );
  }
  const integer = BigInt(value as bigint | number | string);
  if (integer < 0n || integer > max) return new Refusal(`must be from 0 to ${max}, got ${integer}`);
  return integer;
}

function unsigned(bits: number) {
  const max = 2n ** BigInt(bits) - 1n;
  return codec<bigint, bigint | number | string>(
    { title: `uint${bits}`, type: ["string", "integer"], pattern: "^[0-9]+$", minimum: 0 },
    (value) => readUnsigned(value, max),
  );
}

/** A decimal string on the wire, a `bigint` in code. */
export const uint64 = unsigned(64);
export const uint256 = unsigned(256);

/** One of a few words, in any letter case. */
export function oneOf<const Word extends string>(...words: Word[]) {
  const byLowerCase = new Map(words.map((word) => [word.toLowerCase(), word]));
  return codec<Word, Word>({ type: "string", enum: words }, (value) => {
    const word = typeof value === "string" ? byLowerCase.get(value.toLowerCase()) : undefined;
    return word ?? new Refusal(`must be one of ${words.map((each) => `"${each}"`).join(", ")}`);
  });
}

/** Absent and null both read as undefined. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();
}

/**
 * An object inside params. It refuses unknown fields, since a misspelt `cursor` would otherwise
 * replay a whole history. Results use `z.object`, so that older clients accept newer servers.
 */
export const struct = z.strictObject;
