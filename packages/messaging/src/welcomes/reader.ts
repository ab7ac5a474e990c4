import type { WelcomeMessage } from "@postern/mls/definition";
import pLimit from "p-limit";
import type { Context } from "../context.ts";
import { describeError, isInterruption, MessagingError } from "../errors.ts";
import { type Key, sortable, table } from "../store/store.ts";
import { day, nowNs } from "../time.ts";
import { type Admission, openWelcome } from "./open.ts";

const cursorKey: Key<bigint> = "welcome-cursor";
/** Pointers whose target was not there yet. */
const pendingPointers = table<WelcomeMessage>("pending-pointers");
const pointerLifeNs = BigInt(3 * day) * 1_000_000n;
/** Anyone can send pointers to nowhere, and each costs a query at every sync. */
const maxPendingPointers = 50;

/** Reads this installation's welcomes, each once. */
export class WelcomeReader {
  readonly #context: Context;
  /** Must be safe to repeat, since the cursor moves after it. */
  readonly #admit: (admission: Admission) => Promise<void>;
  readonly #inTurn = pLimit(1);
  #nextRead: Promise<void> | undefined;

  constructor(context: Context, admit: (admission: Admission) => Promise<void>) {
    this.#context = context;
    this.#admit = admit;
  }

  /** Calls that arrive during one read share the next. */
  read(): Promise<void> {
    this.#nextRead ??= this.#inTurn(async () => {
      this.#nextRead = undefined;
      await this.#retryPointers();
      await this.#readNew();
      await this.#context.keyPackages.eraseReplaced();
    });
    return this.#nextRead;
  }

  async #readNew(): Promise<void> {
    const { gateway, store, self, keyPackages } = this.#context;
    let cursor = (await store.get(cursorKey)) ?? 0n;
    for (let hasMore = true; hasMore; ) {
      const query = { installationKey: self.publicKey, cursor };
      const page = await gateway.call(({ mls }) => mls.queryWelcomeMessages(query));
      hasMore = page.nextCursor !== null;
      for (const row of page.messages) {
        const batch = store.batch().put(cursorKey, row.id);
        if (!(await this.#settle(row))) batch.put(pendingPointers.at(sortable(row.id)), row);
        await store.write(batch);
        cursor = row.id;
      }
      if (page.messages.length > 0) await keyPackages.noteUse();
    }
  }

  async #retryPointers(): Promise<void> {
    const { store } = this.#context;
    const pending = await store.scan(pendingPointers);
    for (const [index, [name, row]] of pending.entries()) {
      const isDropped =
        index < pending.length - maxPendingPointers || row.createdNs + pointerLifeNs < nowNs();
      if (isDropped) this.#report(row, new Error("the target of its pointer never appeared"));
      if (isDropped || (await this.#settle(row))) {
        await store.write(store.batch().delete(pendingPointers.at(name)));
      }
    }
  }

  /** Tells whether we are done with the row, for good or ill. */
  async #settle(row: WelcomeMessage): Promise<boolean> {
    try {
      const opened = await openWelcome(this.#context, row);
      if (opened === "pending") return false;
      if (opened !== "ignored") await this.#admit(opened);
    } catch (cause) {
      if (isInterruption(cause)) throw cause;
      this.#report(row, cause);
    }
    return true;
  }

  #report({ id }: WelcomeMessage, cause: unknown): void {
    const message = `Skipped welcome ${id}: ${describeError(cause)}`;
    this.#context.report(new MessagingError("invalid_welcome", message, { cause, sequenceId: id }));
  }
}
