import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

/** The built command. `npm test` builds it first. */
export const posternBin = fileURLToPath(
  new URL("../../../apps/gateway/bin/postern.js", import.meta.url),
);

export interface SpawnOptions {
  cwd?: string;
  /** Added to this process's variables, less any `POSTERN_*` of its own. */
  env?: Record<string, string | undefined>;
  /** Flags for Node itself. */
  nodeArgs?: string[];
}

export interface Exit {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface PosternProcess {
  child: ChildProcess;
  /** What it has written so far. */
  output: { stdout: string; stderr: string };
  exited: Promise<Exit>;
  stop(signal?: NodeJS.Signals): Promise<Exit>;
}

export interface GatewayProcess extends PosternProcess, AsyncDisposable {
  url: string;
  wsUrl: string;
  xmtp: { grpcUrl?: string; webUrl?: string; historyUrl?: string };
  services: string[];
}

const running = new Set<ChildProcess>();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

export function spawnPostern(args: string[], options: SpawnOptions = {}): PosternProcess {
  const { cwd, env, nodeArgs = [] } = options;
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("POSTERN_"));
  const child = spawn(process.execPath, [...nodeArgs, posternBin, ...args], {
    // A developer's own .env in the checkout must not reach a test.
    cwd: cwd ?? fileURLToPath(new URL(".", import.meta.url)),
    env: { ...Object.fromEntries(inherited), ...env },
  });
  running.add(child);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const exited = once(child, "close").then(([code]) => {
    running.delete(child);
    return { code, ...output };
  });
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  return { child, output, exited, stop };
}

/** Runs a command to its end. */
export function runPostern(
  args: string[],
  { input, ...options }: SpawnOptions & { input?: string | Uint8Array } = {},
): Promise<Exit> {
  const { child, exited } = spawnPostern(args, options);
  child.stdin?.end(input);
  return exited;
}

/** `postern serve` as its own process, on free ports unless `flags` or `env` choose others. */
export async function spawnGateway(
  flags: string[],
  options: SpawnOptions = {},
): Promise<GatewayProcess> {
  const env = { POSTERN_PORT: "0", ...options.env };
  const gateway = spawnPostern(["serve", ...flags], { ...options, env });
  const listening = await new Promise<string>((resolve, reject) => {
    createInterface(gateway.child.stdout as NodeJS.ReadableStream).on("line", (line) => {
      if (line.includes('"msg":"Listening"')) resolve(line);
    });
    gateway.exited.then(({ stderr }) => reject(new Error(`The gateway did not start: ${stderr}`)));
  });
  const { url, wsUrl, xmtp, services } = JSON.parse(listening);
  const dispose = async () => void (await gateway.stop());
  return { ...gateway, url, wsUrl, xmtp, services, [Symbol.asyncDispose]: dispose };
}
