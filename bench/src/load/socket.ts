import { once } from "node:events";
import { WebSocket } from "ws";

interface Waiter {
  resolve(result: never): void;
  reject(error: Error): void;
}

/** The least that a JSON-RPC client can do, since it shares the machine with what is measured. */
export class Socket {
  /** Gets each notification unparsed. */
  onNotification: (frame: Buffer) => void = () => {};
  readonly webSocket: WebSocket;
  /** By call id. A `Map`'s discarded tables would keep each answer alive until a full collection. */
  readonly #waiting: (Waiter | undefined)[] = [];

  private constructor(url: string) {
    this.webSocket = new WebSocket(url, { skipUTF8Validation: true });
    this.webSocket.on("message", (frame: Buffer) => this.#onFrame(frame));
  }

  static async open(url: string): Promise<Socket> {
    const socket = new Socket(url);
    await once(socket.webSocket, "open");
    return socket;
  }

  /** `params` is JSON text. */
  call<Result>(method: string, params: string): Promise<Result> {
    const id = this.#waiting.length;
    this.webSocket.send(`{"jsonrpc":"2.0","id":${id},"method":"${method}","params":${params}}`);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  close(): void {
    this.webSocket.terminate();
  }

  #onFrame(frame: Buffer): void {
    // After `{"jsonrpc":"2.0","` comes `method` or `id`.
    if (frame[18] === "m".charCodeAt(0)) return void this.onNotification(frame);
    const { id, result, error } = JSON.parse(frame.toString());
    const waiter = this.#waiting[id];
    this.#waiting[id] = undefined;
    if (error) waiter?.reject(new Error(error.message));
    else waiter?.resolve(result as never);
  }
}
