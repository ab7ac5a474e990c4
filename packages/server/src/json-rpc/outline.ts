/** What one pass over JSON text shows, before a parser spends memory on it. */
export interface Outline {
  exceeds?: "nestingDepth" | "batchCalls";
  /** Numeric ids too long for a double, as written, by the call's position. */
  longIds?: Map<number, string>;
}

const [quote, backslash, comma, openArray, closeArray, openObject, closeObject] = Array.from(
  '"\\,[]{}',
  (character) => character.charCodeAt(0),
);
const longId = /"id"\s*:\s*(-?\d{16,}(?![\d.eE]))/y;

/** Stops at the first limit passed. It does not judge syntax: the parser does that next. */
export function outline(
  text: string,
  limits: { nestingDepth: number; batchCalls: number },
): Outline {
  const found: Outline = {};
  let depth = 0;
  let isBatch = false;
  let position = 0;

  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === quote) {
      const end = endOfString(text, at);
      if (end - at === 3 && depth === (isBatch ? 2 : 1)) {
        longId.lastIndex = at;
        const digits = longId.exec(text)?.[1];
        if (digits) found.longIds = (found.longIds ?? new Map()).set(position, digits);
      }
      at = end;
    } else if (code === openArray || code === openObject) {
      if (depth === 0) isBatch = code === openArray;
      if (++depth > limits.nestingDepth) return { exceeds: "nestingDepth" };
    } else if (code === closeArray || code === closeObject) {
      depth--;
    } else if (code === comma && isBatch && depth === 1) {
      if (++position >= limits.batchCalls) return { exceeds: "batchCalls" };
    }
  }
  return found;
}

/** Strings hold nearly all of a request's bytes, so they are skipped with a native search. */
function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === backslash) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
