import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest, Http2ServerResponse } from "node:http2";
import type { Readable, Writable } from "node:stream";
import { type RpcError, rpcErrors } from "@postern/rpc";
import type { Dispatcher, Session } from "@postern/server";
import { readTarget } from "./credentials.ts";

export type NodeRequest = IncomingMessage | Http2ServerRequest;
export type NodeResponse = ServerResponse | Http2ServerResponse;

interface Terms {
  dispatcher: Dispatcher;
  /** Whether the request came on a connection past the cap. */
  isSurplus: boolean;
  /** How long a caller may stand still in the middle of a transfer. */
  patienceMs: number;
}

/** One request and its response, over HTTP/1.1 or HTTP/2, within the dispatcher's limits. */
export class Exchange {
  readonly request: NodeRequest;
  readonly response: NodeResponse;
  readonly dispatcher: Dispatcher;
  /** Closes when the response ends or the caller leaves. */
  readonly session: Session;
  /** With no query and no API key. */
  readonly path: string;
  /** Set when the request came on a connection past the cap. */
  readonly refusal: RpcError | undefined;
  readonly #patienceMs: number;
  #heldBytes = 0;

  constructor(
    request: NodeRequest,
    response: NodeResponse,
    { dispatcher, isSurplus, patienceMs }: Terms,
  ) {
    const { path, apiKey } = readTarget(request);
    const peer = {
      headers: { ...(apiKey !== undefined && { "x-api-key": apiKey }), ...request.headers },
      remoteAddress: request.socket.remoteAddress,
      url: request.url,
      connection: "stream" in request ? request.stream.session : request.socket,
    };
    this.request = request;
    this.response = response;
    this.dispatcher = dispatcher;
    this.session = dispatcher.connect(peer);
    this.path = path;
    this.#patienceMs = patienceMs;
    this.refusal = isSurplus ? dispatcher.connections.refusal() : undefined;
    response.setHeader("x-request-id", this.session.requestId);
    response.once("close", () => this.session.close());
  }

  /** The body's chunks. A reader that stops early leaves the connection fit to carry the answer. */
  async *body(): AsyncGenerator<Buffer> {
    const request: Readable = this.request;
    const chunks = request.iterator({ destroyOnReturn: false });
    const next = () => this.orCut(chunks.next());
    try {
      for (let step = await next(); !step.done; step = await next()) yield step.value;
    } catch (cause) {
      throw cutShort(cause);
    } finally {
      await chunks.return?.();
    }
    // HTTP/2 ends the body of a request that was reset as if it were whole.
    if (this.request.aborted) throw cutShort();
  }

  /** Counts bytes against the server's budget until `release`, or refuses them. */
  hold(bytes: number): void {
    const { queuedBytes } = this.dispatcher;
    if (!queuedBytes.tryTake(bytes)) throw queuedBytes.refusal();
    this.#heldBytes += bytes;
  }

  release(): void {
    this.dispatcher.queuedBytes.release(this.#heldBytes);
    this.#heldBytes = 0;
  }

  /** Resolves when there is room for more, so a slow reader slows only its own source. */
  async write(chunk: Uint8Array): Promise<void> {
    const response: Writable = this.response;
    if (this.session.isClosed || response.write(chunk)) return;
    const { queuedBytes } = this.dispatcher;
    queuedBytes.take(chunk.length);
    await new Promise<void>((resolve) => {
      const wake = () => {
        response.off("drain", wake).off("close", wake);
        resolve();
      };
      response.on("drain", wake).on("close", wake);
    });
    queuedBytes.release(chunk.length);
  }

  /** Waits for a step that is up to the caller, and cuts the exchange if it does not come. */
  async orCut<Result>(step: Promise<Result>): Promise<Result> {
    const impatience = setTimeout(() => this.cut(), this.#patienceMs);
    return step.finally(() => clearTimeout(impatience));
  }

  /** Breaks the response off, so that the caller cannot take it for a whole one. */
  cut(): void {
    this.response.destroy(new Error("The exchange was cut short"));
  }
}

function cutShort(cause?: unknown): RpcError {
  return rpcErrors.invalid_request("The request was cut short", {}, { cause });
}
