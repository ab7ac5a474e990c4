import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { apiKeyInSubprotocols, type CallContext, SetupError } from "@postern/rpc";
import ipaddr from "ipaddr.js";
import proxyAddr from "proxy-addr";

/** What a transport knows about who is calling. */
export interface Peer {
  headers: IncomingHttpHeaders;
  remoteAddress: string | undefined;
  /** The request's path and query. */
  url?: string;
  /** Sessions that name one object here, as on HTTP/2, share the limits of one connection. */
  connection?: object;
  /** Breaks the exchange off. It is called if the peer stalls on room that others wait for. */
  cut?: () => void;
}

export function peerOf({ headers, socket, url }: IncomingMessage): Peer {
  const cut = () => socket.destroy();
  return { headers, remoteAddress: socket.remoteAddress, url, connection: socket, cut };
}

export function presentedKey({ headers, url }: Peer): string | undefined {
  const { authorization, "x-api-key": plain, "sec-websocket-protocol": offers } = headers;
  return (
    authorization?.match(/^bearer\s+(\S+)/i)?.[1] ??
    (typeof plain === "string" ? plain : undefined) ??
    (offers && apiKeyInSubprotocols(offers)) ??
    // For tools that take nothing but a URL, such as a wallet's RPC setting.
    (url?.includes("?") ? keyInQuery(url) : undefined)
  );
}

function keyInQuery(url: string): string | undefined {
  return new URLSearchParams(url.slice(url.indexOf("?"))).get("apiKey") ?? undefined;
}

/** What a front gateway sends upstream, to say whom it calls for. */
export function forwardingHeaders(context: Pick<CallContext, "caller" | "address" | "requestId">) {
  return {
    // A key's name may hold characters that a header cannot.
    "postern-caller": encodeURI(context.caller),
    "x-forwarded-for": context.address,
    "x-request-id": context.requestId,
  };
}

/** Whom a front gateway says that it calls for. */
export function forwardedCaller({ headers }: Peer): string | undefined {
  const caller = headers["postern-caller"];
  return typeof caller === "string" ? caller.slice(0, 256) : undefined;
}

/** Finds a peer's address, believing `X-Forwarded-For` only as far as trusted proxies wrote it. */
export function addressResolver(trustedProxies: readonly string[]): (peer: Peer) => string {
  const isTrusted = compileTrust(trustedProxies);
  return ({ headers, remoteAddress = "unknown" }) => {
    if (trustedProxies.length === 0 || !headers["x-forwarded-for"]) return remoteAddress;
    const request = { headers, socket: { remoteAddress } } as IncomingMessage;
    const forwarded = proxyAddr(request, isTrusted);
    return isIP(forwarded) ? forwarded : remoteAddress;
  };
}

/** Whom a new connection counts against. A trusted proxy's are no one's, since it speaks for many. */
export function connectionOwners(trustedProxies: readonly string[]) {
  const isTrusted = compileTrust(trustedProxies);
  return (address: string | undefined): string | undefined =>
    address === undefined || isTrusted(address, 0) ? undefined : quotaAddress(address);
}

function compileTrust(trustedProxies: readonly string[]) {
  try {
    return proxyAddr.compile([...trustedProxies]);
  } catch (error) {
    const fault = error instanceof Error ? error.message : "";
    throw new SetupError(`A trusted proxy must be an IP address or a CIDR range (${fault})`);
  }
}

/** One IPv6 customer holds a whole /64, so quotas count it as one caller. */
export function quotaAddress(address: string): string {
  if (!address.includes(":") || !ipaddr.isValid(address)) return address;
  const parsed = ipaddr.process(address);
  if (!(parsed instanceof ipaddr.IPv6)) return parsed.toString();
  return `${new ipaddr.IPv6([...parsed.parts.slice(0, 4), 0, 0, 0, 0])}/64`;
}
