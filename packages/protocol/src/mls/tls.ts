import { concatBytes } from "@noble/hashes/utils.js";
import { malformed } from "./errors.ts";

/** Reads the TLS presentation language of RFC 9420, section 2.1. It returns views, never copies. */
export class Reader {
  readonly #bytes: Uint8Array;
  #offset = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get offset(): number {
    return this.#offset;
  }

  /** The bytes read since an earlier `offset`. */
  since(start: number): Uint8Array {
    return this.#bytes.subarray(start, this.#offset);
  }

  u8(field: string): number {
    return this.#unsigned(1, field);
  }

  u16(field: string): number {
    return this.#unsigned(2, field);
  }

  u32(field: string): number {
    return this.#unsigned(4, field);
  }

  u64(field: string): bigint {
    return (BigInt(this.u32(field)) << 32n) | BigInt(this.u32(field));
  }

  /** The presence byte of an `optional<T>`. */
  isPresent(field: string): boolean {
    const flag = this.u8(field);
    if (flag > 1) throw malformed(`${field} has presence byte ${flag}, not 0 or 1`);
    return flag === 1;
  }

  vector(field: string): Uint8Array {
    return this.since(this.#skip(this.#length(field), field));
  }

  /** Calls `readItem` until a vector is used up. */
  each(field: string, readItem: (reader: Reader) => void): void {
    const items = new Reader(this.vector(field));
    while (items.#offset < items.#bytes.length) readItem(items);
  }

  /** Refuses anything left unread. */
  end(field: string): void {
    const left = this.#bytes.length - this.#offset;
    if (left > 0) throw malformed(`${field} is followed by ${countBytes(left)}`);
  }

  #length(field: string): number {
    const first = this.u8(field);
    const prefix = first >> 6;
    if (prefix === 0) return first;
    if (prefix === 3) throw malformed(`${field} has an invalid length prefix`);

    const [rest, least] = prefix === 1 ? [1, 0x40] : [3, 0x4000];
    const length = (first & 0x3f) * 256 ** rest + this.#unsigned(rest, field);
    if (length < least) throw malformed(`${field} has a length that is not in its shortest form`);
    return length;
  }

  #unsigned(size: number, field: string): number {
    let value = 0;
    for (let at = this.#skip(size, field); at < this.#offset; at++) {
      value = value * 256 + (this.#bytes[at] ?? 0);
    }
    return value;
  }

  #skip(size: number, field: string): number {
    const start = this.#offset;
    const missing = start + size - this.#bytes.length;
    if (missing > 0) throw malformed(`${field} is cut short by ${countBytes(missing)}`);
    this.#offset += size;
    return start;
  }
}

function countBytes(count: number): string {
  return count === 1 ? "1 byte" : `${count} bytes`;
}

/** `bytes` behind their variable-length prefix. */
export function encodeVector(bytes: Uint8Array): Uint8Array {
  const { length } = bytes;
  if (length < 0x40) return concatBytes(Uint8Array.of(length), bytes);
  if (length < 0x4000) return concatBytes(Uint8Array.of(0x40 | (length >> 8), length), bytes);
  return concatBytes(
    Uint8Array.of(0x80 | (length >> 24), length >> 16, length >> 8, length),
    bytes,
  );
}

/** `10` as `0x000a`, the way RFC 9420 writes code points. */
export function formatCodePoint(value: number): string {
  return `0x${value.toString(16).padStart(4, "0")}`;
}
