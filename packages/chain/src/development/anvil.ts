import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { SetupError } from "@postern/rpc";

/** Anvil cannot run on this machine. Services that need no chain can start all the same. */
export class AnvilUnavailableError extends SetupError {
  constructor(cause: string) {
    super(
      `The development chain cannot run here (${cause}). Set --chain-url, with --did-registry and --conversation-contract, to use another node.`,
    );
  }
}

export interface Anvil {
  url: string;
  pid: number;
  exited: Promise<void>;
  stop(): Promise<void>;
}

const isWindows = process.platform === "win32";

// The shell becomes anvil, and leaves a watcher in its process group. When our end of the pipe
// closes, as it does even on kill -9, the watcher ends the group. Windows ends children by itself.
const withWatcher =
  'exec 3<&0; (read _ <&3; kill -s KILL -- -$$) >/dev/null 2>&1 & exec "$0" "$@" 3<&-';

/** The binary itself: its npm launcher hides failures, and leaves it running when killed. */
function findBinary(): string {
  const platform = `${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
  const binary = `@foundry-rs/anvil-${platform}/bin/anvil${isWindows ? ".exe" : ""}`;
  try {
    const launcher = createRequire(import.meta.url).resolve("@foundry-rs/anvil/package.json");
    return createRequire(launcher).resolve(binary);
  } catch {
    throw new AnvilUnavailableError(`anvil is not installed for ${platform}`);
  }
}

/** Starts anvil on a free loopback port. It cannot outlive this process. */
export async function startAnvil(flags: string[] = [], binary = findBinary()): Promise<Anvil> {
  const args = ["--host", "127.0.0.1", "--port", "0", "--color", "never", ...flags];
  // Its own process group keeps Ctrl-C from ending it while the gateway finishes its writes.
  const child = isWindows
    ? spawn(binary, args)
    : spawn("/bin/sh", ["-c", withWatcher, binary, ...args], { detached: true });
  const exited = new Promise<void>((resolve) => {
    child.once("close", () => resolve()).once("exit", () => child.stdin.destroy());
  });

  let output = "";
  const address = await new Promise<string>((resolve, reject) => {
    const fail = (cause: string) => reject(new AnvilUnavailableError(cause));
    const read = (chunk: Buffer) => {
      output += chunk;
      const listening = /Listening on (\S+)\s/.exec(output)?.[1];
      if (!listening) return;
      // The streams keep flowing, so anvil never blocks on its log.
      for (const stream of [child.stdout, child.stderr]) stream.off("data", read);
      resolve(listening);
    };
    for (const stream of [child.stdout, child.stderr]) stream.on("data", read);
    child.on("error", (error) => fail(error.message));
    child.once("close", (code, signal) => {
      fail(output.trim().split("\n").at(-1) || `anvil ended with ${signal ?? `status ${code}`}`);
    });
  });

  return {
    url: `http://${address}`,
    pid: child.pid ?? 0,
    exited,
    stop() {
      child.kill("SIGKILL");
      return exited;
    },
  };
}
