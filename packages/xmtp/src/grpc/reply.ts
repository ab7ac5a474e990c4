import { create, type DescMessage, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { awaitTurn, longestTurnMs } from "@postern/server";
import type { Exchange } from "../http/exchange.ts";
import { prefixBytes } from "./request.ts";
import type { Status } from "./status.ts";

const flags = { message: 0, trailers: 0x80 };
const success = { "grpc-status": "0" };

function frame(flag: number, pieces: Uint8Array[]): Buffer {
  const framed = Buffer.concat([Buffer.allocUnsafe(prefixBytes), ...pieces]);
  framed.writeUInt32BE(framed.length - prefixBytes, framed.writeUInt8(flag));
  return framed;
}

function encode(schema: DescMessage, message: MessageInitShape<DescMessage>): Uint8Array {
  return toBinary(schema, create(schema, message));
}

/** Never compressed: replies are ciphertext, which does not shrink. */
export function toFrame(schema: DescMessage, message: MessageInitShape<DescMessage>): Buffer {
  return frame(flags.message, [encode(schema, message)]);
}

/** The same for a long answer. Protobuf lets its list be encoded an item at a time. */
export async function toFrameInTurns(
  schema: DescMessage,
  message: Record<string, unknown>,
  signal: AbortSignal,
): Promise<Buffer> {
  const name = schema.fields.find(({ fieldKind }) => fieldKind === "list")?.localName ?? "";
  const { [name]: items = [], ...rest } = message;
  const pieces: Uint8Array[] = [];
  let turnStartedAt = -Infinity;
  for (const item of items as unknown[]) {
    if (performance.now() - turnStartedAt > longestTurnMs) {
      await awaitTurn();
      signal.throwIfAborted();
      turnStartedAt = performance.now();
    }
    pieces.push(encode(schema, { [name]: [item] }));
  }
  return frame(flags.message, [...pieces, encode(schema, rest)]);
}

/** The response to one call. gRPC-Web differs only in carrying its trailers in the body. */
export class Reply {
  readonly #exchange: Exchange;
  readonly #isWeb: boolean;

  constructor(exchange: Exchange, isWeb: boolean) {
    this.#exchange = exchange;
    this.#isWeb = isWeb;
    exchange.response.setHeader("content-type", `application/grpc${isWeb ? "-web" : ""}+proto`);
  }

  /** Sends the headers ahead of a stream's first message. libxmtp's subscribe waits for them. */
  open(): void {
    const { response } = this.#exchange;
    response.writeHead(200);
    if ("flushHeaders" in response) response.flushHeaders();
  }

  end(status?: Status): void {
    const { response } = this.#exchange;
    const fields = Object.entries(status?.toFields() ?? success);
    if (status && !response.headersSent) {
      // Both protocols let a call that fails before any message put its status in the headers.
      for (const [name, value] of fields) response.setHeader(name, value);
    } else if (this.#isWeb) {
      const text = fields.map(([name, value]) => `${name}: ${value}\r\n`).join("");
      return void response.end(frame(flags.trailers, [Buffer.from(text)]));
    } else {
      response.addTrailers(Object.fromEntries(fields));
    }
    response.end();
  }
}
