import { parseHex, toHexDigits } from "./hex.ts";

// A browser cannot set headers on a WebSocket, and a key in the URL would reach proxy logs. So the
// key travels as a second subprotocol, and the server selects the first.
export const subprotocol = "postern";
const keyPrefix = "postern.key.";

export function subprotocolsFor(apiKey: string | undefined): string[] {
  if (apiKey === undefined) return [];
  return [subprotocol, keyPrefix + toHexDigits(new TextEncoder().encode(apiKey))];
}

export function apiKeyInSubprotocols(header: string): string | undefined {
  const offer = header.split(/\s*,\s*/).find((each) => each.startsWith(keyPrefix));
  const key = offer && parseHex(offer.slice(keyPrefix.length));
  return key ? new TextDecoder().decode(key) : undefined;
}
