import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest, Http2ServerResponse } from "node:http2";
import type { Readable, Writable } from "node:stream";
import { type RpcError, rpcErrors } from "@postern/rpc";
import type { Lease } from "../budget/lease.ts";
import type { Dispatcher } from "../dispatcher.ts";
import type { Session } from "../session.ts";

export type NodeRequest = IncomingMessage | Http2ServerRequest;
export type NodeResponse = ServerResponse | Http2ServerResponse;

export interface ExchangeTerms {
  dispatcher: Dispatcher;
  /** How long a caller may stand still in the middle of a transfer. */
  patienceMs: number;
  /** In place of the request's own, for a protocol that has other ways to bring a key. */
  headers?: IncomingHttpHeaders;
}

/** What an HTTP/2 peer may send on one stream before any of it is read. */
export const windowBytes = 256 * 1024;
/** A long message is written in slices, so that a slow reader can be told from a stalled one. */
const sliceBytes = 256 * 1024;

/** One request and its response, over HTTP/1.1 or HTTP/2, within the dispatcher's limits. */
export class StreamExchange {
  readonly request: NodeRequest;
  readonly response: NodeResponse;
  readonly dispatcher: Dispatcher;
  /** Closes when the response ends or the caller leaves. */
  readonly session: Session;
  /** Holds the request, and then the reply. */
  readonly lease: Lease;
  readonly #patienceMs: number;

  constructor(
    request: NodeRequest,
    response: NodeResponse,
    { dispatcher, patienceMs, headers = request.headers }: ExchangeTerms,
  ) {
    const peer = {
      headers,
      remoteAddress: request.socket.remoteAddress,
      url: request.url,
      connection: "stream" in request ? request.stream.session : request.socket,
      cut: () => this.cut(),
    };
    this.request = request;
    this.response = response;
    this.dispatcher = dispatcher;
    this.session = dispatcher.connect(peer);
    this.lease = this.session.account.lease();
    this.#patienceMs = patienceMs;
    response.setHeader("x-request-id", this.session.requestId);
    response.once("close", () => this.session.close());
  }

  /** The body's chunks. A reader that stops early leaves the connection fit to carry the answer. */
  async *body(): AsyncGenerator<Buffer> {
    const request: Readable = this.request;
    const chunks = request.iterator({ destroyOnReturn: false });
    const { receiving } = this.session.account;
    try {
      for (;;) {
        receiving.start();
        const step = await this.orCut(chunks.next());
        if (step.done) break;
        receiving.advance(step.value.length);
        yield step.value;
      }
    } catch (cause) {
      throw cutShort(cause);
    } finally {
      receiving.stop();
      await chunks.return?.();
    }
    // HTTP/2 ends the body of a request that was reset as if it were whole.
    if (this.request.aborted) throw cutShort();
  }

  /**
   * Gives `take` each chunk of the body, and waits for any promise that it returns. For a short
   * body, this costs a fraction of `body`.
   */
  consume(take: (chunk: Buffer) => Promise<void> | undefined): Promise<void> {
    const request: Readable = this.request;
    const { receiving } = this.session.account;
    return new Promise((resolve, reject) => {
      let impatience: NodeJS.Timeout | undefined;
      let isOver = false;
      const listen = () => {
        if (isOver) return;
        receiving.start();
        impatience = setTimeout(() => this.cut(), this.#patienceMs);
        request.resume();
      };
      const finish = (failure?: unknown) => {
        isOver = true;
        clearTimeout(impatience);
        receiving.stop();
        request.off("data", onData).off("end", onEnd).off("close", onClose);
        if (failure) reject(failure);
        else resolve();
      };
      const onData = (chunk: Buffer) => {
        receiving.advance(chunk.length);
        impatience?.refresh();
        try {
          const taking = take(chunk);
          if (!taking) return;
          clearTimeout(impatience);
          request.pause();
          taking.then(listen, finish);
        } catch (failure) {
          finish(failure);
        }
      };
      const onEnd = () => finish(this.request.aborted && cutShort());
      const onClose = () => finish(cutShort());
      request.on("data", onData).on("end", onEnd).on("close", onClose);
      if (request.destroyed) onClose();
      else listen();
    });
  }

  /** Waits for room for `bytes` more of the request, which is left unread meanwhile. */
  async reserve(bytes: number): Promise<void> {
    const { lease, session, dispatcher } = this;
    if (bytes > dispatcher.limits.queuedBytes) throw dispatcher.queuedBytes.refusal();
    if (lease.tryReserve(bytes)) return;
    const unread = this.request.readableEnded ? Math.min(bytes, windowBytes) : windowBytes;
    if (!dispatcher.waitingBodies.tryTake(unread, session.caller))
      throw dispatcher.queuedBytes.refusal();
    session.account.receiving.stop();
    await lease
      .reserve(bytes)
      .finally(() => dispatcher.waitingBodies.release(unread, session.caller));
  }

  /**
   * Resolves when there is room for more, so a slow reader slows only its own source. Whoever made
   * the chunk keeps it reserved until then.
   */
  async write(chunk: Uint8Array): Promise<void> {
    const response: Writable = this.response;
    const { session } = this;
    const { sending } = session.account;
    for (let at = 0; at < chunk.length && !session.isClosed; at += sliceBytes) {
      if (response.write(chunk.subarray(at, at + sliceBytes))) continue;
      sending.start();
      await new Promise<void>((resolve) => {
        const wake = () => {
          response.off("drain", wake).off("close", wake);
          resolve();
        };
        response.on("drain", wake).on("close", wake);
      });
      sending.advance(sliceBytes);
    }
    sending.stop();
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
