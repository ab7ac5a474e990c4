import type { Streams } from "../json-rpc/responder.ts";
import type { OpenSubscription } from "../open-subscription.ts";
import type { Procedure } from "../registry.ts";
import type { Session } from "../session.ts";
import { Frames } from "./frames.ts";
import type { Outbox } from "./outbox.ts";

interface Stream {
  id: string;
  procedure: Procedure;
  items: OpenSubscription;
}

/** The subscriptions of one WebSocket. */
export class SocketStreams {
  readonly #session: Session;
  readonly #outbox: Outbox;
  readonly #byId = new Map<unknown, Stream>();
  #opened = 0;

  constructor(session: Session, outbox: Outbox) {
    this.#session = session;
    this.#outbox = outbox;
  }

  /** For one request. What it opens stays silent until `start`, which follows the reply. */
  forRequest(): Streams & { start(): void } {
    const waiting: Stream[] = [];
    return {
      open: async (procedure, params) => {
        const items = await this.#session.subscribe(procedure, params);
        const stream = { id: `0x${(++this.#opened).toString(16)}`, procedure, items };
        this.#byId.set(stream.id, stream);
        waiting.push(stream);
        return stream.id;
      },
      cancel: (procedure, id) => {
        const stream = this.#byId.get(id);
        if (stream?.procedure !== procedure) return false;
        this.#byId.delete(id);
        stream.items.end();
        return true;
      },
      start: () => {
        for (const stream of waiting) void this.#pump(stream);
      },
    };
  }

  /** Asks for an item only once the last is on its way, so a slow reader slows its own handler. */
  async #pump({ id, procedure: { name, endpoint }, items }: Stream): Promise<void> {
    const outbox = this.#outbox;
    const method = (endpoint.kind === "subscription" && endpoint.notificationName) || name;
    const frames = new Frames(method, id);
    let farewell = frames.done();
    try {
      for await (const item of items) {
        while (outbox.isBacklogged) await new Promise<void>((wake) => outbox.whenDrained(wake));
        if (this.#byId.has(id)) outbox.send(frames.item(item));
      }
    } catch (error) {
      farewell = frames.error(this.#session.toRpcError(name, error));
    }
    if (this.#byId.delete(id)) outbox.send(farewell);
  }
}
