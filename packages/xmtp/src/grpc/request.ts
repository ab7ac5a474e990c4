import { createGunzip } from "node:zlib";
import { quote, RpcError, rpcErrors } from "@postern/rpc";
import type { Exchange } from "../http/exchange.ts";

/** The most that official clients send or accept in one gRPC message. */
export const maxMessageBytes = 25 * 1024 * 1024;

/** A flag byte, then the length. */
export const prefixBytes = 5;
const firstRoomBytes = 512 * 1024;
const flags = { plain: 0, compressed: 1 };

/** The one message of a request, inflated. */
export async function readMessage(exchange: Exchange, limit: number): Promise<Uint8Array> {
  const { lease } = exchange;
  let start = Buffer.alloc(0);
  let frame = undefined as Buffer | undefined;
  let size = 0;
  await exchange.consume((chunk) => {
    size += chunk.length;
    if (frame) {
      if (size > frame.length) throw notOneMessage();
      chunk.copy(frame, size - chunk.length);
      return undefined;
    }
    start = Buffer.concat([start, chunk]);
    if (size < prefixBytes) return undefined;
    const frameBytes = measureFrame(start, limit);
    if (size > frameBytes) throw notOneMessage();
    if (size === frameBytes) {
      frame = start;
      return undefined;
    }
    return exchange.reserve(frameBytes).then(() => {
      frame = Buffer.concat([start], frameBytes);
    });
  });
  if (size !== frame?.length) throw notOneMessage();
  // It came in one piece, so there was nothing left to hold back.
  if (lease.bytes === 0) await exchange.reserve(size);
  const sent = frame.subarray(prefixBytes);
  return frame[0] === flags.compressed ? inflate(sent, exchange, limit) : sent;
}

export function checkEncoding({ request, response }: Exchange): void {
  const { "grpc-encoding": encoding = "identity" } = request.headers;
  if (encoding === "identity" || encoding === "gzip") return;
  response.setHeader("grpc-accept-encoding", "gzip");
  throw rpcErrors.method_not_found(`unknown compression ${quote(`${encoding}`)}: use gzip or none`);
}

function measureFrame(prefix: Buffer, limit: number): number {
  if (prefix[0] !== flags.plain && prefix[0] !== flags.compressed) throw notOneMessage();
  const length = prefix.readUInt32BE(1);
  if (length > limit) throw tooLarge(limit);
  return prefixBytes + length;
}

async function inflate(compressed: Buffer, exchange: Exchange, limit: number): Promise<Buffer> {
  if (exchange.request.headers["grpc-encoding"] !== "gzip") {
    throw rpcErrors.invalid_request('A compressed message needs "grpc-encoding: gzip"');
  }
  // Paid first, since a few kilobytes can take as long to inflate as a whole call takes to run.
  const refusal = exchange.session.spendToken();
  if (refusal) throw refusal;

  const chunks: Buffer[] = [];
  let size = 0;
  let room = 0;
  try {
    for await (const chunk of createGunzip().end(compressed)) {
      size += chunk.length;
      if (size > limit) throw tooLarge(limit);
      if (size > room) {
        // In two steps, since requests that each held a part and waited for the rest would never end.
        const most = Math.min(limit, exchange.dispatcher.limits.queuedBytes);
        const next = Math.max(size, room === 0 ? Math.min(firstRoomBytes, most) : most);
        if (size > most) throw exchange.dispatcher.queuedBytes.refusal();
        await exchange.reserve(next - room);
        room = next;
      }
      chunks.push(chunk);
    }
  } catch (error) {
    if (error instanceof RpcError) throw error;
    throw rpcErrors.invalid_request("The message is not valid gzip");
  }
  exchange.lease.resize(size);
  return Buffer.concat(chunks, size);
}

function tooLarge(limit: number): RpcError {
  return rpcErrors.request_too_large(`The message is past the limit of ${limit} bytes`, { limit });
}

function notOneMessage(): RpcError {
  return rpcErrors.invalid_request("The body must be exactly one length-prefixed gRPC message");
}
