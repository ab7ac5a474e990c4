import { type Client, createClient } from "@postern/client";
import type { Command } from "commander";
import { gatewayDefaults } from "../options.ts";
import { addFlags } from "./flags.ts";
import { refuse, text, timer } from "./values.ts";

const { host, port } = gatewayDefaults;

/** Adds the flags that reach a gateway. The returned function runs `work` with a client for it. */
export function addClientFlags(command: Command) {
  const readFlags = addFlags<{ url: string; apiKey: string; timeoutMs: number }>(command, {
    Options: {
      url: { takes: "url", help: "The gateway", default: `http://${host}:${port}`, read: text },
      timeoutMs: {
        takes: "time",
        help: "How long to wait for an answer",
        default: "30s",
        read: timer,
      },
      apiKey: { takes: "key", help: "An API key to send", isSecret: true, read: text },
    },
  });

  return async (work: (client: Client) => Promise<void>): Promise<void> => {
    const { settings, variables } = readFlags();
    const client = connect({
      url: `http://${host}:${variables.POSTERN_PORT || port}`,
      ...settings,
    });
    // `| head` closes the pipe once it has enough.
    process.stdout.on("error", () => process.exit());
    try {
      await work(client);
    } finally {
      client.close();
    }
  };
}

function connect(options: Parameters<typeof createClient>[0]): Client {
  try {
    return createClient({ ...options, services: [] });
  } catch (error) {
    return refuse(`--url: ${(error as Error).message}`);
  }
}
