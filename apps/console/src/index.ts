import { extname } from "node:path";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import type { Site } from "@postern/server";
import { files } from "#files";

const contentSecurityPolicy = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With no policy allowed, the browser itself refuses to turn any string into markup.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

const contentTypes: Record<string, string | undefined> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
};

function serve(name: string, load: (typeof files)[string]): Site[string] {
  const isNamedByContent = !/\.(html|txt)$/.test(name);
  const headers = {
    "content-type": contentTypes[extname(name)] ?? "application/octet-stream",
    "cache-control": isNamedByContent ? "public, max-age=31536000, immutable" : "no-cache",
    "content-security-policy": contentSecurityPolicy,
    "cross-origin-opener-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
  };
  return async (request) => {
    const zipped = Buffer.from((await load()).default, "base64");
    return /\bgzip\b(?!\s*;\s*q=0(?!\.\d*[1-9]))/i.test(`${request["accept-encoding"]}`)
      ? { headers: { ...headers, "content-encoding": "gzip" }, body: zipped }
      : { headers, body: await promisify(gunzip)(zipped) };
  };
}

/** The web console, for the `site` option of `startServer`. */
export const consoleSite: Site = Object.fromEntries(
  Object.entries(files).map(([name, load]) => [
    name === "index.html" ? "/" : `/${name}`,
    serve(name, load),
  ]),
);
