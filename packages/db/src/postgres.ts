import { SetupError } from "@postern/rpc";
import type { Logger } from "pino";
import type { Driver } from "./driver.ts";
import { reasonOf } from "./errors.ts";
import { Notifications } from "./notifications.ts";
import { connectionOf, createPool, describeTarget, statsOf } from "./pool.ts";

export interface PostgresOptions {
  url: string;
  poolSize: number;
  readTimeoutMs: number;
  writeTimeoutMs: number;
  heartbeatMs: number;
  logger: Logger;
}

const oldestMajor = 15;
const closeTimeoutSeconds = 5;

export async function openPostgres(options: PostgresOptions): Promise<Driver> {
  const { url, poolSize, heartbeatMs, logger } = options;
  await checkServer(url);

  // Two pools, so that reads never queue behind a lock, nor writes behind a burst of reads.
  const writers = Math.max(1, Math.floor(poolSize / 2));
  const write = createPool(url, {
    role: "write",
    size: writers,
    timeoutMs: options.writeTimeoutMs,
  });
  const read = createPool(url, {
    role: "read",
    size: Math.max(1, poolSize - writers),
    timeoutMs: options.readTimeoutMs,
  });
  const reader = connectionOf(read);
  const notifications = new Notifications({ url, primary: reader, heartbeatMs, logger });

  return {
    reader,
    writer: connectionOf(write),
    async script(work) {
      const sql = createPool(url, { role: "migrate", size: 1, timeoutMs: 0 });
      try {
        await sql.begin((transaction) => work((text) => transaction.unsafe(text).values()));
      } finally {
        await sql.end();
      }
    },
    listen: (channel, listener) => notifications.listen(channel, listener),
    pools: () => ({ read: statsOf(read), write: statsOf(write) }),
    async close() {
      const grace = { timeout: closeTimeoutSeconds };
      await Promise.all([notifications.close(), read.end(grace), write.end(grace)]);
    },
  };
}

async function checkServer(url: string): Promise<void> {
  const sql = createPool(url, { role: "check", size: 1, timeoutMs: 10_000 });
  const target = describeTarget(sql);
  try {
    const [server] = await sql`
      select current_setting('server_version_num')::int / 10000 as major,
        pg_is_in_recovery() as standby`.catch((error) => {
      throw new SetupError(`Cannot connect to Postgres at ${target}: ${reasonOf(error)}`);
    });
    if (server?.major < oldestMajor) {
      throw new SetupError(
        `Postgres at ${target} is version ${server?.major}, and Postern needs ${oldestMajor} or later.`,
      );
    }
    if (server?.standby) {
      throw new SetupError(`Postgres at ${target} is a replica; --database-url needs the primary.`);
    }
  } finally {
    await sql.end({ timeout: 0 });
  }
}
