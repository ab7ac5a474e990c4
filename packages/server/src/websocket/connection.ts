import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { Dispatcher } from "../dispatcher.ts";
import { readEnvelope } from "../json-rpc/guard.ts";
import type { Responder } from "../json-rpc/responder.ts";
import type { Session } from "../session.ts";
import { Outbox } from "./outbox.ts";
import { SocketStreams } from "./streams.ts";

export interface ConnectionParts {
  webSocket: WebSocket;
  socket: Duplex;
  session: Session;
  dispatcher: Dispatcher;
  responder: Responder;
}

export const closeCodes = { goingAway: 1001, internal: 1011, tryLater: 1013 };
/** A client's control frame has a two-byte header and a four-byte mask. */
const controlFrameOverhead = 6;
/** Under overload a message up to this size is still read whole, so that it can be answered. */
const smallMessageBytes = 256 * 1024;

/** One client's WebSocket. Calls run side by side, and reading stops while too many are open. */
export class Connection {
  readonly #parts: ConnectionParts;
  readonly #outbox: Outbox;
  readonly #streams: SocketStreams;
  /** Messages that had been read off the socket when it was paused. */
  readonly #inbox: Buffer[] = [];
  #running = 0;
  #partialBytes = 0;
  #isAwaitingDrain = false;
  #wasHeard = true;

  constructor(parts: ConnectionParts) {
    const { webSocket, socket, session, dispatcher } = parts;
    this.#parts = parts;
    this.#outbox = new Outbox(webSocket, socket, dispatcher.queuedBytes);
    this.#streams = new SocketStreams(session, this.#outbox);

    socket.prependListener("data", (chunk: Buffer) => this.#onBytes(chunk.length));
    webSocket.on("message", (message: Buffer) => this.#onMessage(message));
    webSocket.on("pong", (data) => this.#releasePartial(data.length + controlFrameOverhead));
    webSocket.on("ping", (data) => this.#onPing(data));
    // ws follows each error with a close frame that names it.
    webSocket.on("error", () => {});
    webSocket.on("close", () => this.#onClose());
  }

  /** Drops a peer that has sent nothing since the last check, and pings one that has. */
  checkAlive(): void {
    const { webSocket } = this.#parts;
    // While we hold back reading for our own sake, a pong cannot reach us.
    const isHeldBack = webSocket.isPaused && !this.#outbox.isBacklogged;
    if (this.#wasHeard || isHeldBack) webSocket.ping();
    else webSocket.terminate();
    this.#wasHeard = false;
  }

  #onBytes(count: number): void {
    const { dispatcher, webSocket } = this.#parts;
    this.#wasHeard = true;
    this.#partialBytes += count;
    dispatcher.queuedBytes.take(count);
    if (this.#partialBytes > smallMessageBytes && dispatcher.queuedBytes.isExceeded) {
      webSocket.close(closeCodes.tryLater, "overloaded");
      process.nextTick(() => webSocket.terminate());
    }
  }

  #releasePartial(count: number): void {
    const released = Math.min(count, this.#partialBytes);
    this.#partialBytes -= released;
    this.#parts.dispatcher.queuedBytes.release(released);
  }

  #onPing(data: Buffer): void {
    const { session, webSocket } = this.#parts;
    this.#releasePartial(data.length + controlFrameOverhead);
    // A pong for a peer that is not reading would only add to its backlog.
    if (!session.spendToken() && !this.#outbox.isBacklogged) webSocket.pong(data);
  }

  #onMessage(message: Buffer): void {
    this.#releasePartial(this.#partialBytes);
    this.#parts.dispatcher.queuedBytes.take(message.length);
    this.#inbox.push(message);
    this.#runInbox();
  }

  #runInbox(): void {
    const { webSocket, dispatcher } = this.#parts;
    const mostRunning = dispatcher.limits.callsInFlightPerConnection;
    while (this.#running < mostRunning && !this.#outbox.isBacklogged) {
      const message = this.#inbox.shift();
      if (!message) {
        if (webSocket.isPaused) webSocket.resume();
        return;
      }
      void this.#run(message);
    }
    if (this.#inbox.length === 0) return;
    webSocket.pause();
    if (!this.#outbox.isBacklogged || this.#isAwaitingDrain) return;
    this.#isAwaitingDrain = true;
    this.#outbox.whenDrained(() => {
      this.#isAwaitingDrain = false;
      this.#wasHeard = true;
      this.#runInbox();
    });
  }

  async #run(message: Buffer): Promise<void> {
    const { session, dispatcher, responder, webSocket } = this.#parts;
    const { limits, queuedBytes } = dispatcher;
    this.#running++;
    try {
      const envelope = readEnvelope(message, limits);
      const exchange = { session, streams: this.#streams.forRequest() };
      const reply = await (queuedBytes.isExceeded
        ? responder.refuse(envelope, exchange, queuedBytes.refusal())
        : responder.respond(envelope, exchange));
      if (reply) this.#outbox.send(reply.text);
      exchange.streams.start();
    } catch (error) {
      dispatcher.logger.error({ requestId: session.requestId, err: error }, "A reply failed");
      webSocket.close(closeCodes.internal);
    } finally {
      this.#running--;
      queuedBytes.release(message.length);
      this.#runInbox();
    }
  }

  #onClose(): void {
    const { session, dispatcher } = this.#parts;
    session.close();
    this.#releasePartial(this.#partialBytes);
    for (const message of this.#inbox.splice(0)) dispatcher.queuedBytes.release(message.length);
  }
}
