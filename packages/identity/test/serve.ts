import { createClient } from "@postern/client";
import type { IdentityUpdate } from "@postern/protocol";
import { startServer } from "@postern/server";
import { type Step, signUpdate } from "@postern/testing/identity";
import { createIdentityModule, type IdentityOptions } from "../src/index.ts";

/** The service behind a real server and client. */
export async function serveIdentity(options: IdentityOptions) {
  const server = await startServer({ modules: [await createIdentityModule(options)], port: 0 });
  const client = createClient({ url: server.url, retries: 0 });
  const api = client.identity;
  const publish = async (update: IdentityUpdate) =>
    (await api.publishIdentityUpdate({ update })).sequenceId;

  return {
    api,
    client,
    publish,
    apply: async (inboxId: string, ...steps: Step[]) => publish(await signUpdate(inboxId, steps)),
    state: (inboxId: string) => api.getInboxState({ inboxId }),
    lookUp: async (...identifiers: string[]) => (await api.getInboxIds({ identifiers })).inboxIds,
    log: async (inboxId: string) =>
      (await api.getIdentityUpdates({ requests: [{ inboxId }] })).responses[0].updates,
    async close() {
      await client.close();
      await server.close();
    },
    [Symbol.asyncDispose]() {
      return this.close();
    },
  };
}

export type Served = Awaited<ReturnType<typeof serveIdentity>>;

/** The error that a call is refused with. */
export function refusal(call: Promise<unknown>) {
  return call.then(
    () => Promise.reject(new Error("The call was accepted")),
    (error) => error,
  );
}
