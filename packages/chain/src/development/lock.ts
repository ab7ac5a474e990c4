import { createHash } from "node:crypto";
import { once } from "node:events";
import { realpath, rm } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SetupError } from "@postern/rpc";

async function isAnswered(address: string): Promise<boolean> {
  const socket = connect(address);
  const connected = await once(socket, "connect").catch(() => undefined);
  socket.destroy();
  return connected !== undefined;
}

/**
 * Holds a folder by listening on a local socket named after it. The kernel lets go of that however
 * the process ends, so a crash leaves no stale lock. Gives the function that releases it.
 */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const digest = createHash("sha256").update(await realpath(folder));
  const name = `postern-${digest.digest("hex").slice(0, 24)}`;
  const kernelNames: Record<string, string> = { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` };
  const file = join(tmpdir(), name);
  const address = kernelNames[process.platform] ?? file;
  if (address === file && !(await isAnswered(file))) await rm(file, { force: true });

  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(address), "listening").catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EADDRINUSE") throw error;
    throw new SetupError(
      `The development chain in ${folder} is in use by another process. Stop it, or give this one another --data-dir.`,
    );
  });
  return () => new Promise((resolve) => server.close(() => resolve()));
}
