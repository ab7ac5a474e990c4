import type { IncomingHttpHeaders } from "node:http";
import type { NodeRequest, Peer } from "@postern/server";

interface Target {
  path: string;
  apiKey: string | undefined;
}

/**
 * Official SDKs cannot set `Authorization`, so a key may ride in what they do send: a `/key/<key>`
 * prefix on the path, or `key=<key>` in the app version.
 */
export function readTarget(request: { url?: string; headers: IncomingHttpHeaders }): Target {
  const { url = "", headers } = request;
  // A base URL with a final slash gives a doubled one.
  const fullPath = url.replace(/\?.*/, "").replace(/\/{2,}/g, "/");
  const [, inPath, path = fullPath] = /^\/key\/([^/]+)(\/.*)$/.exec(fullPath) ?? [];
  const inVersion = /(?:^|\s)key=(\S+)/.exec(String(headers["x-app-version"] ?? ""))?.[1];
  return { path, apiKey: inPath === undefined ? inVersion : percentDecoded(inPath) };
}

/** Who is calling, with a key from either of those places as if it had come in a header. */
export function peerOf(request: NodeRequest): Peer {
  const headers = headersOf(request, readTarget(request));
  return { headers, remoteAddress: request.socket.remoteAddress, url: request.url };
}

export function headersOf({ headers }: NodeRequest, { apiKey }: Target): IncomingHttpHeaders {
  return apiKey === undefined ? headers : { "x-api-key": apiKey, ...headers };
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
