import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";

export type Hex = `0x${string}`;

// Hex dominates the cost of a message, and Node's codec is many times faster than a portable one.
const NativeBuffer: typeof Buffer | undefined = globalThis.Buffer;

/** Lower-case hex digits with no prefix. */
export function toHexDigits(bytes: Uint8Array): string {
  if (!NativeBuffer) return bytesToHex(bytes);
  const view =
    bytes instanceof NativeBuffer
      ? bytes
      : NativeBuffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return view.toString("hex");
}

export function toHex(bytes: Uint8Array): Hex {
  return `0x${toHexDigits(bytes)}`;
}

/** Reads hex in either case, with or without `0x`. Gives undefined for anything else. */
export function parseHex(text: string): Uint8Array | undefined {
  const digits = text.startsWith("0x") || text.startsWith("0X") ? text.slice(2) : text;
  if (digits.length % 2 !== 0) return undefined;
  if (!NativeBuffer) return /[^0-9a-f]/i.test(digits) ? undefined : hexToBytes(digits);

  // Buffer stops at the first bad digit, and reads only the low byte of a wide character.
  const decoded = NativeBuffer.from(digits, "hex");
  const isWhole =
    decoded.length * 2 === digits.length && NativeBuffer.byteLength(digits) === digits.length;
  // A plain view, since Buffer's slice() and toJSON() differ from Uint8Array's.
  return isWhole ? new Uint8Array(decoded.buffer, decoded.byteOffset, decoded.length) : undefined;
}
