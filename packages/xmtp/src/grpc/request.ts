import { createGunzip } from "node:zlib";
import { BinaryReader } from "@bufbuild/protobuf/wire";
import { RpcError, rpcErrors } from "@postern/rpc";
import type { Exchange } from "../http/exchange.ts";
import { Rejection } from "./status.ts";

/** The most that official clients send or accept in one gRPC message. */
export const maxMessageBytes = 25 * 1024 * 1024;

/** A flag byte, then the length. */
const prefixBytes = 5;
const compressedFlag = 1;

/**
 * The one frame of a request, inflated and checked for Connect to decode. Connect could do the
 * reading itself, but outside the server's byte budget.
 */
export async function readFrame(exchange: Exchange, maxItems: number): Promise<Uint8Array[]> {
  const frame = await collect(exchange.body(), exchange, prefixBytes + maxMessageBytes);
  if (frame.length < prefixBytes || frame.readUInt32BE(1) !== frame.length - prefixBytes) {
    throw malformed("The body must be exactly one length-prefixed gRPC message");
  }
  const sent = frame.subarray(prefixBytes);
  const message = frame[0] === compressedFlag ? await inflate(sent, exchange) : sent;
  limitItems(message, maxItems);

  const prefix = Buffer.alloc(prefixBytes);
  prefix.writeUInt32BE(message.length, 1);
  return [prefix, message];
}

/** Two bytes can spell a list item that takes hundreds to hold, so count them before decoding. */
export function limitItems(message: Uint8Array, maxItems: number): void {
  const reader = new BinaryReader(message);
  // A few fields may stand beside the list.
  for (let fieldsLeft = maxItems + 8; reader.pos < reader.len; fieldsLeft--) {
    if (fieldsLeft === 0) {
      const fault = `The request lists more than ${maxItems} items`;
      throw new Rejection(fault, rpcErrors.request_too_large);
    }
    try {
      const [field, wireType] = reader.tag();
      reader.skip(wireType, field);
    } catch {
      throw malformed("The message is not a protobuf");
    }
  }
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
