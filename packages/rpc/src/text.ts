const utf8 = new TextDecoder("utf-8", { fatal: true });

/**
 * Reads UTF-8, or the UTF-16 that Windows tools save, and drops a byte-order mark. Gives undefined
 * for anything else: guessing a code page would silently change the text.
 */
export function decodeText(bytes: Uint8Array): string | undefined {
  const encoding = utf16Encoding(bytes);
  try {
    return (encoding ? new TextDecoder(encoding, { fatal: true }) : utf8).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Without a mark, an ASCII first character still shows the byte order. */
function utf16Encoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const first = bytes[0];
  const second = bytes[1];
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return undefined;
}
