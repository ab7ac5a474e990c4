import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { build, type InlineConfig, mergeConfig } from "vite";

const browserNames = ["chromium", "chromium-browser", "google-chrome"];
const contentTypes: Record<string, string | undefined> = {
  ".js": "text/javascript",
  ".wasm": "application/wasm",
};

/** Starts the Chromium in `CHROMIUM_PATH`, or the first one on `PATH`. */
export function launchChromium(): Promise<Browser> {
  const executablePath =
    process.env.CHROMIUM_PATH ??
    (process.env.PATH ?? "")
      .split(delimiter)
      .flatMap((folder) => browserNames.map((name) => join(folder, name)))
      .find(existsSync);
  if (!executablePath) throw new Error("Install Chromium, or set CHROMIUM_PATH to its binary");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export interface ServedPage {
  url: string;
  close(): Promise<void>;
}

/**
 * Bundles `entry` with Vite, as a user's app would be, and serves a page that runs it on an origin
 * of its own. Workspace packages come from their builds. What `entry` exports is `window.entry`,
 * a promise.
 */
export async function servePage(entry: string, config: InlineConfig = {}): Promise<ServedPage> {
  const outDir = await mkdtemp(join(tmpdir(), "postern-page-"));
  const defaults: InlineConfig = {
    configFile: false,
    logLevel: "error",
    build: {
      outDir,
      target: "esnext",
      minify: false,
      rolldownOptions: {
        input: entry,
        preserveEntrySignatures: "strict",
        output: { entryFileNames: "entry.js" },
      },
    },
  };
  await build(mergeConfig(defaults, config));

  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? "/", "http://localhost");
    if (pathname === "/") {
      response.setHeader("content-type", "text/html");
      response.end('<!doctype html><script>window.entry = import("/entry.js")</script>');
      return;
    }
    const body = await readFile(join(outDir, pathname)).catch(() => undefined);
    const type = contentTypes[extname(pathname)] ?? "application/octet-stream";
    response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    async close() {
      server.close().closeAllConnections();
      await rm(outDir, { recursive: true, force: true });
    },
  };
}
