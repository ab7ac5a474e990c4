import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { quote, SetupError } from "@postern/rpc";

/** Which web pages may call. Programs send no `Origin`, so it never stops them. */
export class OriginPolicy {
  readonly #allowed: ReadonlySet<string> | undefined;

  constructor(allowedOrigins: readonly string[] = ["*"]) {
    this.#allowed = allowedOrigins.includes("*")
      ? undefined
      : new Set(allowedOrigins.map(canonicalOrigin));
  }

  allows({ origin, host }: IncomingHttpHeaders): boolean {
    if (origin === undefined || !this.#allowed) return true;
    return this.#allowed.has(origin) || isOwnPage(origin, host);
  }
}

/** Only under an address or `localhost`: any other name could be an outsider's, rebound to us. */
function isOwnPage(origin: string, host: string | undefined): boolean {
  const page = URL.parse(origin);
  if (!page || page.host !== host) return false;
  return page.hostname === "localhost" || isIP(page.hostname.replace(/^\[|\]$/g, "")) !== 0;
}

function canonicalOrigin(text: string): string {
  const url = URL.parse(text);
  if (url?.host) return `${url.protocol}//${url.host}`;
  throw new SetupError(`An allowed origin looks like https://app.example, not ${quote(text)}`);
}
