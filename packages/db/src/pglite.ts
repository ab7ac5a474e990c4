import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { PGlite, type PGliteOptions, types } from "@electric-sql/pglite";
import { SetupError, toHexDigits } from "@postern/rpc";
import { drizzle } from "drizzle-orm/pglite";
import type { Logger } from "pino";
import type { Connection, Driver, RawRow } from "./driver.ts";
import { reasonOf } from "./errors.ts";
import { lockFolder } from "./folder-lock.ts";

/** The Postgres inside PGlite. Its files open only under the major version that made them. */
const embeddedMajor = "19";
const upkeepIntervalMs = 60_000;

// PGlite's own codec for bytes makes a string of each one.
const options: PGliteOptions = {
  serializers: { [types.BYTEA]: (bytes: Uint8Array) => `\\x${toHexDigits(bytes)}` },
  parsers: { [types.BYTEA]: (text: string) => Buffer.from(text.slice(2), "hex") },
};

/** Opens the embedded database in a folder, or in memory. */
export async function openPglite(dataDir: string | undefined, logger: Logger): Promise<Driver> {
  const { client, unlock } =
    dataDir === undefined
      ? { client: await PGlite.create(options), unlock: () => {} }
      : await openFolder(resolve(dataDir));

  const connection: Connection = {
    db: drizzle(client),
    rows: async (text, params) =>
      (await client.query<RawRow>(text, params, { rowMode: "array" })).rows,
  };

  // PGlite has no background processes, so nothing else would reuse dead rows or trim its WAL.
  const upkeep = setInterval(() => {
    Promise.all([client.exec("vacuum"), client.exec("checkpoint")]).catch((error) =>
      logger.warn({ reason: reasonOf(error) }, "upkeep of the embedded database failed"),
    );
  }, upkeepIntervalMs).unref();

  return {
    reader: connection,
    writer: connection,
    script: (work) =>
      client.transaction((transaction) =>
        work(async (text) => {
          const [result] = await transaction.exec(text);
          return result?.rows.map(Object.values) ?? [];
        }),
      ),
    async listen(channel, { onNotify }) {
      // PGlite's own `listen` loses a quoted channel's quotes when it stops.
      await client.exec(`listen "${channel}"`);
      const stop = client.onNotification((heardOn, payload) => {
        if (heardOn === channel) onNotify(payload);
      });
      return async () => stop();
    },
    pools: () => ({}),
    async close() {
      clearInterval(upkeep);
      await client.close().finally(unlock);
    },
  };
}

async function openFolder(folder: string): Promise<{ client: PGlite; unlock: () => void }> {
  let unlock = () => {};
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    unlock = lockFolder(join(folder, "database.lock"));

    // Files made while this marker stands hold nothing yet, and a kill may have left them partial.
    const marker = join(folder, "database.creating");
    const files = join(folder, "database");
    if (existsSync(marker)) rmSync(files, { recursive: true, force: true });
    else if (existsSync(files)) requireSameMajor(files);
    else writeFileSync(marker, "");

    const client = await PGlite.create(files, options);
    rmSync(marker, { force: true });
    return { client, unlock };
  } catch (error) {
    unlock();
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Cannot open the embedded database in ${folder}: ${reasonOf(error)}`);
  }
}

function requireSameMajor(files: string): void {
  const major = readFileSync(join(files, "PG_VERSION"), "utf8").trim();
  if (major === embeddedMajor) return;
  throw new SetupError(
    `The embedded database in ${files} was made by Postgres ${major}, and this release embeds ${embeddedMajor}. Open it with the release of Postern that made it.`,
  );
}
