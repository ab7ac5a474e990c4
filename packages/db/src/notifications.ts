import { randomUUID } from "node:crypto";
import type { Logger } from "pino";
import type { Sql } from "postgres";
import type { Connection, Listener } from "./driver.ts";
import { reasonOf } from "./errors.ts";
import { createPool } from "./pool.ts";

export interface NotificationOptions {
  url: string;
  /** Sends the heartbeat. */
  primary: Connection;
  heartbeatMs: number;
  logger: Logger;
}

/**
 * The one LISTEN connection of a process. The driver reopens it when it closes. One that goes
 * silent without closing, behind a firewall or a pooler, misses a heartbeat and is replaced here.
 */
export class Notifications {
  readonly #options: NotificationOptions;
  readonly #listeners = new Map<Listener, string>();
  readonly #heartbeatChannel = `postern ${randomUUID()}`;
  #sql: Sql | undefined;
  #timer: NodeJS.Timeout | undefined;
  #heard = true;

  constructor(options: NotificationOptions) {
    this.#options = options;
  }

  async listen(channel: string, listener: Listener): Promise<() => Promise<void>> {
    this.#sql ??= this.#connect();
    this.#timer ??= setInterval(() => this.#beat(), this.#options.heartbeatMs).unref();
    const stop = async () => {
      this.#listeners.delete(listener);
      if (this.#listeners.size === 0) await this.close();
    };
    this.#listeners.set(listener, channel);
    try {
      await this.#attach(this.#sql, channel, listener);
    } catch (error) {
      await stop();
      throw error;
    }
    return stop;
  }

  async close(): Promise<void> {
    const sql = this.#sql;
    clearInterval(this.#timer);
    this.#sql = this.#timer = undefined;
    this.#heard = true;
    await sql?.end({ timeout: 0 });
  }

  #connect(): Sql {
    return createPool(this.#options.url, { role: "listen", size: 1, timeoutMs: 0 });
  }

  async #attach(sql: Sql, channel: string, listener: Listener): Promise<void> {
    await sql.listen(
      channel,
      (payload) => this.#listeners.has(listener) && listener.onNotify(payload),
      () => this.#listeners.has(listener) && listener.onResume(),
    );
    // Last, so that a heartbeat also vouches for the channel above.
    await sql.listen(this.#heartbeatChannel, () => {
      this.#heard = true;
    });
  }

  async #beat(): Promise<void> {
    const { primary, logger } = this.#options;
    const wasHeard = this.#heard;
    this.#heard = false;
    try {
      if (!wasHeard) await this.#replace();
      await primary.rows("select pg_notify($1, '')", [this.#heartbeatChannel]);
    } catch (error) {
      logger.debug({ reason: reasonOf(error) }, "the LISTEN heartbeat failed");
    }
  }

  async #replace(): Promise<void> {
    this.#options.logger.warn("the LISTEN connection missed a heartbeat; opening another");
    const silent = this.#sql;
    const sql = this.#connect();
    this.#sql = sql;
    await silent?.end({ timeout: 0 });
    try {
      for (const [listener, channel] of this.#listeners) await this.#attach(sql, channel, listener);
    } catch (error) {
      // With only some channels attached, it must not pass the next heartbeat.
      await sql.end({ timeout: 0 });
      throw error;
    }
  }
}
