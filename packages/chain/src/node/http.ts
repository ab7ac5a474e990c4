// Node's own HTTP client. Through `fetch`, a call to a nearby node costs several times as much.
import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { isRecord, rpcErrors, type WireError } from "@postern/rpc";

export const callTimeoutMs = 30_000;
/** Shorter than servers keep an idle connection, since a call that meets their close is lost. */
const idleMs = 4000;
const maxResponseBytes = 32 * 1024 * 1024;

export interface Connection {
  exchange(
    body: { method: string; params: readonly unknown[] },
    signal: AbortSignal,
  ): Promise<{ result?: unknown; error?: WireError }>;
  /** Lets go of any socket. A later exchange opens another. */
  drop(): void;
}

function failure(code: string): Error {
  return Object.assign(new Error(code), { code });
}

export function overHttp(url: string): Connection {
  const target = new URL(url);
  const { Agent, request } = target.protocol === "https:" ? https : http;
  const agent = new Agent({ keepAlive: true, timeout: idleMs });
  const headers = { "content-type": "application/json", "accept-encoding": "gzip" };

  async function post(body: string, signal: AbortSignal): Promise<http.IncomingMessage> {
    const call = request(target, {
      method: "POST",
      agent,
      headers,
      signal,
      timeout: callTimeoutMs,
    });
    call.on("timeout", () => call.destroy(failure("ETIMEDOUT")));
    // Once the answer has begun, reading it is what reports a fault.
    call.on("error", () => {});
    return (await once(call.end(body), "response"))[0];
  }

  return {
    async exchange(call, signal) {
      const response = await post(JSON.stringify({ jsonrpc: "2.0", id: 1, ...call }), signal);
      const isZipped = response.headers["content-encoding"] === "gzip";
      const answer = await readJson(
        isZipped ? pipeline(response, createGunzip(), () => {}) : response,
      );
      // Some nodes send their refusals under an HTTP error status.
      if (isRecord(answer) && ("result" in answer || isWireError(answer.error))) return answer;
      throw failure(`HTTP ${response.statusCode} and no JSON-RPC answer`);
    },
    drop: () => agent.destroy(),
  };
}

function isWireError(value: unknown): boolean {
  return isRecord(value) && typeof value.code === "number" && typeof value.message === "string";
}

/** Undefined for a body that is not JSON. */
async function readJson(body: Readable): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxResponseBytes) {
      throw rpcErrors.response_too_large(`The node's answer is past ${maxResponseBytes} bytes`);
    }
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}
