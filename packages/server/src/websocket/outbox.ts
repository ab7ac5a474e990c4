import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { Capacity } from "../capacity.ts";

const asText = { binary: false };

/** The sending half of a WebSocket: coalesces writes, and tells senders when to wait. */
export class Outbox {
  readonly #webSocket: WebSocket;
  readonly #socket: Duplex;
  readonly #queuedBytes: Capacity;
  #waiters: (() => void)[] = [];
  #isCorked = false;
  #countedBytes = 0;

  constructor(webSocket: WebSocket, socket: Duplex, queuedBytes: Capacity) {
    this.#webSocket = webSocket;
    this.#socket = socket;
    this.#queuedBytes = queuedBytes;
    const wake = () => this.#wake();
    socket.on("drain", wake).on("close", wake);
  }

  /** True while the peer has not taken what it was already sent. */
  get isBacklogged(): boolean {
    return this.#socket.writableNeedDrain;
  }

  /** Calls back once, when the backlog clears or the socket closes. */
  whenDrained(callback: () => void): void {
    this.#waiters.push(callback);
  }

  send(frame: string | Buffer): void {
    if (!this.#isCorked) {
      // One system call carries everything that this turn produces.
      this.#isCorked = true;
      this.#socket.cork();
      process.nextTick(() => this.#flush());
    }
    this.#webSocket.send(frame, asText);
  }

  #flush(): void {
    this.#isCorked = false;
    this.#socket.uncork();
    this.#recount();
  }

  #wake(): void {
    this.#recount();
    const waiters = this.#waiters;
    this.#waiters = [];
    for (const waiter of waiters) waiter();
  }

  /** Only a backlog is counted, since only a backlog is sure to end in an event. */
  #recount(): void {
    const unread = this.isBacklogged ? this.#socket.writableLength : 0;
    this.#queuedBytes.take(unread - this.#countedBytes);
    this.#countedBytes = unread;
  }
}
