import { createHash, randomBytes } from "node:crypto";
import type { Database } from "@postern/db";
import { rpcErrors } from "@postern/rpc";
import { and, eq, gt, inArray, lte, type SQL, sql } from "drizzle-orm";
import type { Logger } from "pino";
import {
  type Archive,
  type Archives,
  archiveNotFound,
  type HistoryLimits,
  historyErrors,
} from "./archives.ts";
import { archiveChunks, archives, archiveUsage, migrations } from "./tables.ts";

interface StoreOptions extends HistoryLimits {
  database: Database;
  logger: Logger;
  now: () => number;
}

/** What an archive costs at least, so that the total also bounds the number of rows. */
const smallestCharge = 1024;
/** An upload whose gateway died stops counting this long after its last chunk. */
const abandonedAfterMs = 10 * 60_000;
const sweepIntervalMs = 60_000;
const archivesPerSweep = 16;

/** Archives in the database, a row for each chunk, so that any gateway can serve them. */
export class StoredArchives implements Archives {
  readonly #options: StoreOptions;
  readonly #sweeper: NodeJS.Timeout;
  #sweeping: Promise<boolean> | undefined;
  #isClosed = false;

  static async open(options: StoreOptions): Promise<StoredArchives> {
    await options.database.migrate(migrations);
    return new StoredArchives(options);
  }

  private constructor(options: StoreOptions) {
    this.#options = options;
    this.#sweeper = setInterval(() => this.#sweep(), sweepIntervalMs).unref();
    void this.#sweep();
  }

  async save(chunks: AsyncIterable<Uint8Array>): Promise<string> {
    const { database, logger, ttlMs, now } = this.#options;
    const id = randomBytes(32).toString("hex");
    const idHash = hash(id);
    let position = 0;
    let size = 0;
    try {
      for await (const data of chunks) {
        const append = () => this.#append({ idHash, position, data }, size);
        if (!(await append()) && !((await this.#sweep()) && (await append()))) throw this.#full();
        position += 1;
        size += data.length;
      }
      const completed = await database.transaction((tx) =>
        tx
          .update(archives)
          .set({ isComplete: true, expiresAt: new Date(now() + ttlMs) })
          .where(eq(archives.idHash, idHash))
          .returning({ size: archives.size }),
      );
      if (completed.length === 0) throw abandoned();
      return id;
    } catch (error) {
      await this.#remove(eq(archives.idHash, idHash)).catch((err) =>
        logger.warn({ err }, "A failed history upload stays until it expires"),
      );
      throw error;
    }
  }

  async open(id: string): Promise<Archive> {
    const { database, now } = this.#options;
    const idHash = hash(id);
    const isLive = and(archives.isComplete, gt(archives.expiresAt, new Date(now())));
    const [archive] = await database.read((db) =>
      db
        .select({ size: archives.size })
        .from(archives)
        .where(and(eq(archives.idHash, idHash), isLive)),
    );
    if (!archive) throw archiveNotFound();
    return { size: archive.size, chunks: this.#read(idHash, archive.size) };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#sweeper);
    await this.#sweeping;
  }

  /** False, with nothing stored, if the chunk would take the total past its limit. */
  #append(chunk: typeof archiveChunks.$inferInsert, offset: number): Promise<boolean> {
    const { database, maxTotalBytes, now } = this.#options;
    const { idHash, data } = chunk;
    const size = offset + data.length;
    const progress = { size, expiresAt: new Date(now() + abandonedAfterMs) };
    const total = sql`${archiveUsage.bytes} + ${charge(size) - charge(offset)}`;
    return database.transaction(async (tx) => {
      const reserved = await tx
        .update(archiveUsage)
        .set({ bytes: total })
        .where(lte(total, maxTotalBytes))
        .returning();
      if (reserved.length === 0) return false;

      const written = await (offset === 0
        ? tx.insert(archives).values({ idHash, isComplete: false, ...progress })
        : tx.update(archives).set(progress).where(eq(archives.idHash, idHash))
      ).returning();
      if (written.length === 0) throw abandoned();
      await tx.insert(archiveChunks).values(chunk);
      return true;
    });
  }

  async *#read(idHash: Uint8Array, size: number): AsyncGenerator<Uint8Array> {
    for (let position = 0, sent = 0; sent < size; position++) {
      const [chunk] = await this.#options.database.read((db) =>
        db
          .select({ data: archiveChunks.data })
          .from(archiveChunks)
          .where(and(eq(archiveChunks.idHash, idHash), eq(archiveChunks.position, position))),
      );
      if (!chunk) throw archiveNotFound();
      sent += chunk.data.length;
      yield chunk.data;
    }
  }

  /** Removes what has expired, and says whether there was any. Never rejects. */
  #sweep(): Promise<boolean> {
    const { logger, now } = this.#options;
    const removeExpired = async () => {
      let hasRemoved = false;
      while (!this.#isClosed && (await this.#remove(lte(archives.expiresAt, new Date(now()))))) {
        hasRemoved = true;
      }
      return hasRemoved;
    };
    this.#sweeping ??= removeExpired()
      .catch((err) => {
        logger.warn({ err }, "Expired history archives stay until the next sweep");
        return false;
      })
      .finally(() => {
        this.#sweeping = undefined;
      });
    return this.#sweeping;
  }

  /** Removes a few of the archives that match, and says whether there were any. */
  #remove(which: SQL): Promise<boolean> {
    return this.#options.database.transaction(async (tx) => {
      const few = tx
        .select({ idHash: archives.idHash })
        .from(archives)
        .where(which)
        .limit(archivesPerSweep)
        .for("update", { skipLocked: true });
      const removed = await tx
        .delete(archives)
        .where(inArray(archives.idHash, few))
        .returning({ size: archives.size });
      if (removed.length === 0) return false;
      const freed = removed.reduce((sum, { size }) => sum + charge(size), 0);
      await tx.update(archiveUsage).set({ bytes: sql`${archiveUsage.bytes} - ${freed}` });
      return true;
    });
  }

  #full() {
    return historyErrors.history_full(
      `Stored archives are at their limit of ${this.#options.maxTotalBytes} bytes; try again when some have expired`,
    );
  }
}

function hash(id: string): Uint8Array {
  return createHash("sha256").update(id).digest();
}

function charge(size: number): number {
  return size === 0 ? 0 : Math.max(size, smallestCharge);
}

function abandoned() {
  return rpcErrors.unavailable("The upload was so slow that it expired; send it again");
}
