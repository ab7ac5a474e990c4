import { clientClosed } from "../errors.ts";
import { Link, type LinkSettings } from "./link.ts";
import type { PendingCall, Transport } from "./pending-call.ts";

/** A WebSocket that opens when first needed, and again when needed after it was lost. */
export class SocketTransport implements Transport {
  readonly #url: string;
  readonly #settings: LinkSettings;
  #link: Link | undefined;
  #holders = 0;
  #carriesCalls = false;

  constructor(url: string, settings: LinkSettings) {
    this.#url = url;
    this.#settings = settings;
  }

  get link(): Link {
    if (!this.#link || this.#link.isLost) this.#link = new Link(this.#url, this.#settings);
    return this.#link;
  }

  send(calls: PendingCall[]): void {
    this.#carriesCalls = true;
    this.link.send(calls);
  }

  /** A socket that carries only subscriptions closes with the last, so that Node can exit. */
  hold(): () => void {
    this.#holders++;
    return () => {
      if (--this.#holders === 0 && !this.#carriesCalls) this.close();
    };
  }

  close(): void {
    this.#link?.close(clientClosed());
  }
}
