import type { IncomingMessage } from "node:http";
import type { RpcError } from "@postern/rpc";
import type { Dispatcher } from "../dispatcher.ts";
import { requestTooLarge } from "../json-rpc/guard.ts";

/**
 * Reads a body within the size limit and the server's byte budget. The caller releases the bytes
 * of a body that it is given. After a refusal the rest is read and dropped rather than cut off,
 * so that a client still sending gets the answer and keeps its connection.
 */
export function readBody(
  request: IncomingMessage,
  { limits, queuedBytes }: Dispatcher,
  done: (body: Buffer | RpcError) => void,
): void {
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const abandon = (refusal?: RpcError) => {
    if (!chunks) return;
    chunks = undefined;
    queuedBytes.release(size);
    if (refusal) done(refusal);
  };

  request.on("data", (chunk: Buffer) => {
    if (!chunks) return;
    if (size + chunk.length > limits.requestBytes) return abandon(requestTooLarge(limits));
    if (!queuedBytes.tryTake(chunk.length)) return abandon(queuedBytes.refusal());
    size += chunk.length;
    chunks.push(chunk);
  });
  request.on("end", () => {
    if (!chunks) return;
    const body = (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks, size);
    chunks = undefined;
    done(body);
  });
  request.on("error", () => abandon());

  if (Number(request.headers["content-length"]) > limits.requestBytes) {
    abandon(requestTooLarge(limits));
  }
}
