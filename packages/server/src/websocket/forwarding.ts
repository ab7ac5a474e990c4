import type { Duplex } from "node:stream";
import { WebSocket } from "ws";

/** A WebSocket to an upstream that names the caller too, which the platform's own cannot. */
export function forwardingWebSocket(headers: Record<string, string>) {
  return (url: string, protocols: string[]) =>
    new CoalescingWebSocket(url, protocols, headers) as unknown as globalThis.WebSocket;
}

/** One system call carries all that a turn sends. One for each was a fifth of a front's work. */
class CoalescingWebSocket extends WebSocket {
  #socket: Duplex | undefined;

  constructor(url: string, protocols: string[], headers: Record<string, string>) {
    super(url, protocols, { headers });
    this.once("upgrade", ({ socket }) => {
      this.#socket = socket;
    });
  }

  override send(text: string): void {
    const socket = this.#socket;
    if (socket?.writableCorked === 0) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    super.send(text);
  }
}
