// A large reply is never built whole. Its bytes stay as they were loaded, and become hex a chunk at
// a time as the peer reads, so it holds no more than was reserved and never stops the event loop.
import { setImmediate as nextTurn } from "node:timers/promises";
import { encodeJson, RawJson, toHexDigits } from "@postern/rpc";
import { awaitTurn } from "../turns.ts";

/** JSON text, or bytes that stand for their hex digits. */
type Piece = string | Uint8Array;
export type Text = string | readonly Piece[];

/** What is written at once. Anything shorter is encoded and sent in one go. */
export const chunkBytes = 256 * 1024;
/** A value smaller than this is not worth taking apart. */
const smallValueBytes = 4096;

/** The JSON of `value`, between `before` and `after`. Empty if the reader leaves meanwhile. */
export async function encodeInPieces(
  before: string,
  value: unknown,
  after: string,
  reader = { isClosed: false },
): Promise<Text> {
  const pieces: Piece[] = [];
  let text = before;
  for (const piece of piecesOf(value)) {
    if (typeof piece !== "string") {
      pieces.push(text, piece);
      text = "";
      continue;
    }
    text += piece;
    if (text.length < chunkBytes) continue;
    // Measuring it flattens it, and a string made by joining takes many times its length.
    Buffer.byteLength(text);
    pieces.push(text);
    text = "";
    await awaitTurn();
    if (reader.isClosed) return "";
  }
  return pieces.length === 0 ? text + after : [...pieces, text + after];
}

export function joinTexts(before: string, texts: Text[], separator: string, after: string): Text {
  const pieces = texts.flatMap((text, at) => [at === 0 ? before : separator, text].flat());
  const fits = memoryOf(pieces) <= chunkBytes && texts.every((text) => typeof text === "string");
  return fits ? pieces.join("") + after : [...pieces, after];
}

/** Whether a value's JSON is well past a chunk, judged without building it. */
export function isBulky(value: unknown): boolean {
  return roomAfter(value, chunkBytes) < 0;
}

export function isShort(text: Text | Buffer): text is string | Buffer {
  return !Array.isArray(text) && text.length <= chunkBytes;
}

/** Roughly what it takes to hold. */
export function memoryOf(text: Text): number {
  if (typeof text === "string") return text.length;
  return text.reduce((sum, piece) => sum + piece.length, 0);
}

/** Exactly what it takes to send. */
export function byteLengthOf(text: Text): number {
  if (typeof text === "string") return Buffer.byteLength(text);
  const lengthOf = (piece: Piece) =>
    typeof piece === "string" ? Buffer.byteLength(piece) : 2 * piece.length;
  return text.reduce((sum, piece) => sum + lengthOf(piece), 0);
}

/** Its UTF-8, a chunk in each turn of the event loop. */
export async function* chunksOf(text: Text): AsyncGenerator<Buffer> {
  let chunk = "";
  for (const piece of typeof text === "string" ? [text] : text) {
    for (const slice of slicesOf(piece)) {
      chunk += slice;
      if (chunk.length < chunkBytes) continue;
      yield Buffer.from(chunk);
      chunk = "";
      // Not in line with heavy steps, where its reader could be taken for one that has stalled.
      await nextTurn();
    }
  }
  if (chunk) yield Buffer.from(chunk);
}

function* slicesOf(piece: Piece): Generator<string> {
  for (let at = 0, end = 0; at < piece.length; at = end) {
    if (typeof piece === "string") {
      end = at + chunkBytes;
      // Half of a surrogate pair would be written as a replacement character.
      if ((piece.codePointAt(end - 1) ?? 0) > 0xffff) end++;
      yield piece.slice(at, end);
    } else {
      end = at + chunkBytes / 2;
      yield toHexDigits(piece.subarray(at, end));
    }
  }
}

function* piecesOf(value: unknown): Generator<Piece> {
  if (!isContainer(value) || roomAfter(value, smallValueBytes) >= 0) yield encodeJson(value);
  else if (value instanceof Uint8Array) yield* ['"0x', value, '"'];
  else if (Array.isArray(value)) {
    for (const [at, item] of value.entries()) {
      yield at === 0 ? "[" : ",";
      yield* piecesOf(item);
    }
    yield "]";
  } else {
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    yield "{";
    for (const [at, [key, field]] of fields.entries()) {
      yield `${at === 0 ? "" : ","}${JSON.stringify(key)}:`;
      yield* piecesOf(field);
    }
    yield "}";
  }
}

function isContainer(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  return !(value instanceof RawJson || value instanceof Date);
}

/** What is left of `room` after the value, roughly. It stops looking once that is below 0. */
function roomAfter(value: unknown, room: number): number {
  if (typeof value === "string" || value instanceof Uint8Array) return room - 8 - value.length;
  if (value instanceof RawJson) return room - value.text.length;
  let left = room - 8;
  if (!isContainer(value)) return left;
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    left = roomAfter(item, left);
    if (left < 0) break;
  }
  return left;
}
