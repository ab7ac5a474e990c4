import {
  type Bookmark,
  encodeJson,
  type Meter,
  type RpcError,
  unsubscribeName,
} from "@postern/rpc";
import { delayAfter, isRetryable, pause } from "./backoff.ts";
import { decodeResult, type Target } from "./caller.ts";
import type { Credentials } from "./credentials.ts";
import { TransportError } from "./errors.ts";
import { ItemBuffer } from "./item-buffer.ts";
import type { Follower, SharedStream, SharedStreams } from "./shared-streams.ts";
import { storeChanged, storeIdOn } from "./store-id.ts";
import type { Link } from "./transport/link.ts";
import { PendingCall, readError } from "./transport/pending-call.ts";
import type { SocketTransport } from "./transport/socket.ts";

export interface SubscribeOptions {
  /** Aborting ends the iteration quietly. */
  signal?: AbortSignal;
  /** The stream was cut, and is being opened again from where it stopped. */
  onDrop?(error: RpcError | TransportError): void;
  onResume?(): void;
  /** The store that the given cursors came from, as `client.storeId` named it. */
  storeId?: string | null;
  /** For a handler that relays the items: they are held only while its meter has room for them. */
  meter?: Meter;
  /** For the same: where to find, or offer, a stream that others can use too. */
  shared?: SharedStreams | undefined;
}

/** Items in order, each once, across reconnects. Leaving the loop unsubscribes. */
export interface Subscription<Item> extends AsyncIterableIterator<Item, undefined> {
  /** Resolves once the server has accepted the subscription, so that later writes are seen. */
  readonly ready: Promise<void>;
  close(): void;
}

export interface SubscriptionPlan {
  target: Target;
  params: unknown;
  /** Gives nothing for a subscription that has no cursor. */
  placeBookmark(signal: AbortSignal): Promise<Bookmark<unknown, unknown> | undefined>;
  socket: SocketTransport;
  timeoutMs: number;
  /** Bounds the first opening only. Once open, a subscription tries for as long as it takes. */
  retries: number;
  credentials: Credentials;
  onClose(): void;
}

const settledMs = 200;
/** Tokens that may be refused in a row. A login may give its last one again at first. */
const mostRefusals = 3;
/** A place is spelt again after each item, and long lists of topics are seldom alike. */
const longestSharedPlace = 1024;

export class ResumingSubscription<Item> implements Subscription<Item> {
  readonly ready: Promise<void>;
  readonly #plan: SubscriptionPlan;
  readonly #options: SubscribeOptions;
  readonly #buffer: ItemBuffer<Item>;
  readonly #closing = new AbortController();
  #bookmark: Bookmark<unknown, unknown> | undefined;
  #storeId: string | null;
  #state: "opening" | "open" | "dropped" = "opening";
  #failures = 0;
  #refusals = 0;
  #openedAt = 0;
  #markReady = () => {};

  constructor(plan: SubscriptionPlan, options: SubscribeOptions) {
    this.#plan = plan;
    this.#options = options;
    this.#buffer = new ItemBuffer(options.meter);
    this.#storeId = options.storeId ?? null;
    this.ready = new Promise((resolve, reject) => {
      this.#markReady = resolve;
      this.#run().then(resolve, reject);
    });
    // The same error reaches whoever iterates, so nobody has to await `ready`.
    this.ready.catch(() => {});
  }

  close(): void {
    this.#buffer.discard();
    this.#closing.abort();
  }

  next(): Promise<IteratorResult<Item, undefined>> {
    return this.#buffer.take();
  }

  async return(): Promise<IteratorResult<Item, undefined>> {
    this.close();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async #run(): Promise<void> {
    const { signal } = this.#options;
    const close = () => this.close();
    const release = this.#plan.socket.hold();
    signal?.addEventListener("abort", close);
    if (signal?.aborted) close();
    try {
      this.#bookmark = await this.#plan.placeBookmark(this.#closing.signal);
      await this.#keepOpen();
      this.#buffer.end();
    } catch (error) {
      if (this.#closing.signal.aborted) return;
      this.#buffer.end({ error });
      throw error;
    } finally {
      signal?.removeEventListener("abort", close);
      release();
      this.#plan.onClose();
    }
  }

  async #keepOpen(): Promise<void> {
    const closed = this.#closing.signal;
    while (!closed.aborted) {
      try {
        const { link } = this.#plan.socket;
        if (this.#bookmark) await this.#checkStore(link);
        if (closed.aborted || (await this.#receive(link)) === "finished") return;
        await this.#buffer.whenRoomy();
      } catch (error) {
        if (closed.aborted || !this.#mayTryAgain(error)) throw error;
        if (this.#state === "open") {
          // Only a stream that lasted starts its delays afresh, or a failing one would spin.
          if (Date.now() - this.#openedAt > settledMs) this.#failures = 0;
          this.#state = "dropped";
          this.#options.onDrop?.(error);
        }
        await pause(delayAfter(this.#failures++, error), closed);
        if (this.#buffer.hasTurnedAway) await this.#buffer.whenRoomy();
      }
    }
  }

  /** In another store the same cursors point elsewhere, and would skip items with no sign. */
  async #checkStore(link: Link): Promise<void> {
    const { target, timeoutMs } = this.#plan;
    const closed = this.#closing.signal;
    let onClose = () => {};
    const found = await new Promise<string | null>((resolve, reject) => {
      onClose = () => resolve(null);
      closed.addEventListener("abort", onClose);
      storeIdOn(link, target.namespace, timeoutMs).then(resolve, (error) => {
        dropIfSilent(link, error);
        reject(error);
      });
    }).finally(() => closed.removeEventListener("abort", onClose));

    this.#storeId ??= found;
    if (found !== null && this.#storeId !== null && found !== this.#storeId) {
      throw storeChanged(target.namespace, this.#storeId, found);
    }
  }

  #receive(link: Link): Promise<"finished" | "paused"> {
    const { shared } = this.#options;
    const place = shared && this.#bookmark && this.#place();
    if (!place || place.length > longestSharedPlace) return this.#listen(link);
    const existing = shared.at(place);
    if (existing) return this.#follow(existing);
    const offered = shared.start(place);
    return this.#listen(link, offered).finally(() => offered.end());
  }

  #place(): string {
    return `${this.#storeId} ${this.#plan.target.name} ${encodeJson(this.#bookmark?.params())}`;
  }

  /** Takes another's items until that stream ends, or the reader falls behind. */
  #follow(stream: SharedStream): Promise<"paused"> {
    const closed = this.#closing.signal;
    return new Promise((resolve) => {
      const stop = () => {
        stream.leave(follower);
        closed.removeEventListener("abort", stop);
        resolve("paused");
      };
      const follower: Follower = {
        onOpen: () => this.#onOpened(),
        onItem: (item, size) => {
          if (this.#buffer.makeRoom(size)) this.#keep(item, size);
          if (this.#buffer.isFull) stop();
        },
        onEnd: stop,
      };
      closed.addEventListener("abort", stop);
      stream.join(follower);
    });
  }

  /**
   * One server-side subscription. When the reader falls behind, it is ended and later opened again
   * from the bookmark: holding back the socket instead would stall every other call on it.
   */
  #listen(link: Link, offered?: SharedStream): Promise<"finished" | "paused"> {
    const { target, params, timeoutMs } = this.#plan;
    const closed = this.#closing.signal;
    let id: unknown;
    let isLeaving = false;
    let onClose = () => {};

    return new Promise<"finished" | "paused">((resolve, reject) => {
      const leave = () => {
        if (isLeaving || id === undefined) return;
        isLeaving = true;
        const unsubscribe = new PendingCall(unsubscribeName(target.name), [id], { timeoutMs });
        unsubscribe.result.then(() => resolve("paused"), reject);
        link.send([unsubscribe]);
      };
      onClose = () => {
        leave();
        resolve("finished");
      };
      const onNotification = (notification: Record<string, unknown>, size: number) => {
        // What follows an item that was turned away is read again with it, from the bookmark.
        if (this.#buffer.hasTurnedAway) return;
        if (notification.done) return resolve("finished");
        if ("error" in notification) return reject(readError(notification.error));
        try {
          this.#accept(notification.result, size, offered);
          if (this.#buffer.isFull) leave();
        } catch (error) {
          link.listeners.delete(id);
          leave();
          reject(error);
        }
      };

      const subscribe = new PendingCall(target.name, this.#bookmark?.params() ?? params, {
        timeoutMs,
      });
      subscribe.onResult = (result) => {
        id = result;
        if (closed.aborted) return leave();
        link.listeners.set(id, { onNotification, onLost: reject });
        this.#onOpened();
        offered?.open();
      };
      subscribe.result.catch((error) => {
        // A late reply would leave a subscription on the server that nobody can end.
        dropIfSilent(link, error);
        reject(error);
      });
      closed.addEventListener("abort", onClose);
      link.send([subscribe]);
    }).finally(() => {
      link.listeners.delete(id);
      closed.removeEventListener("abort", onClose);
    });
  }

  #mayTryAgain(error: unknown): error is RpcError | TransportError {
    const isRefusal = this.#plan.credentials.mayCure(error);
    if (isRefusal ? ++this.#refusals > mostRefusals : !isRetryable(error)) return false;
    if (this.#state === "opening") return isRefusal || this.#failures < this.#plan.retries;
    // With no definition there is no telling whether opening it again would repeat items.
    return this.#plan.target.endpoint !== undefined;
  }

  #onOpened(): void {
    const wasDropped = this.#state === "dropped";
    this.#state = "open";
    this.#openedAt = Date.now();
    this.#refusals = 0;
    this.#markReady();
    if (wasDropped) queueMicrotask(() => this.#options.onResume?.());
  }

  #accept(result: unknown, size: number, offered: SharedStream | undefined): void {
    const { target } = this.#plan;
    if (this.#buffer.makeRoom(size)) {
      const item = decodeResult(target, result);
      this.#keep(item, size);
      offered?.pass(item, size, this.#place());
    }
    if (this.#buffer.isFull && !this.#bookmark) throw overrun(target.name);
  }

  #keep(item: unknown, size: number): void {
    this.#bookmark?.advance(item);
    this.#buffer.push(item as Item, size);
  }
}

function dropIfSilent(link: Link, error: unknown): void {
  if (error instanceof TransportError && error.reason === "timeout") link.drop(error.message);
}

function overrun(name: string): TransportError {
  return new TransportError("overrun", `${name} was read too slowly, and has no cursor to resume`);
}
