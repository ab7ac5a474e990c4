import { createGunzip } from "node:zlib";
import { RpcError, rpcErrors } from "@postern/rpc";
import type { Exchange } from "../http/exchange.ts";
import { Rejection } from "./status.ts";

/** The most that official clients send or accept in one gRPC message. */
export const maxMessageBytes = 25 * 1024 * 1024;

/** A flag byte, then the length. */
const prefixBytes = 5;
const compressedFlag = 1;

/** The one message of a request, inflated. Connect would read it outside the byte budget. */
export async function readMessage(exchange: Exchange): Promise<Uint8Array> {
  const frame = await collect(exchange.body(), exchange, prefixBytes + maxMessageBytes);
  if (frame.length < prefixBytes || frame.readUInt32BE(1) !== frame.length - prefixBytes) {
    throw malformed("The body must be exactly one length-prefixed gRPC message");
  }
  const sent = frame.subarray(prefixBytes);
  return frame[0] === compressedFlag ? inflate(sent, exchange) : sent;
}

/** A message as the body that Connect expects. */
export async function* asBody(message: Uint8Array): AsyncGenerator<Uint8Array> {
  const prefix = Buffer.alloc(prefixBytes);
  prefix.writeUInt32BE(message.length, 1);
  yield* [prefix, message];
}

async function inflate(compressed: Buffer, exchange: Exchange): Promise<Buffer> {
  if (exchange.request.headers["grpc-encoding"] !== "gzip") {
    throw malformed('A compressed message needs "grpc-encoding: gzip"');
  }
  try {
    return await collect(createGunzip().end(compressed), exchange, maxMessageBytes);
  } catch (error) {
    throw error instanceof Rejection ? error : malformed("The message is not valid gzip");
  }
}

async function collect(source: AsyncIterable<Buffer>, exchange: Exchange, limit: number) {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of source) {
      size += chunk.length;
      if (size > limit) {
        throw rpcErrors.request_too_large(
          `The message is past the limit of ${maxMessageBytes} bytes`,
        );
      }
      exchange.hold(chunk.length);
      chunks.push(chunk);
    }
  } catch (error) {
    throw error instanceof RpcError ? new Rejection(error.message, () => error) : error;
  }
  return Buffer.concat(chunks, size);
}

function malformed(text: string): Rejection {
  return new Rejection(text, rpcErrors.invalid_request);
}
