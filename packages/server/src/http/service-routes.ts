import { type CallSibling, encodeJson } from "@postern/rpc";
import type { FastifyInstance } from "fastify";
import { peerOf } from "../access/peer.ts";
import type { Dispatcher } from "../dispatcher.ts";

/** Mounts the plain GET routes that service definitions declare. */
export function addServiceRoutes(app: FastifyInstance, dispatcher: Dispatcher): void {
  const procedures = [...dispatcher.registry.procedures.values()];

  for (const route of dispatcher.registry.services.flatMap(({ routes }) => routes ?? [])) {
    app.get(`${route.prefix}*`, async ({ raw, url, headers }, reply) => {
      const session = dispatcher.connect(peerOf(raw));
      reply.raw.on("close", () => session.close());
      reply.header("x-request-id", session.requestId);

      const call = ((sibling, params) => {
        const procedure = procedures.find(({ endpoint }) => endpoint === sibling);
        if (!procedure) throw new Error(`${route.prefix} calls a method that is not mounted`);
        return session.call(procedure, params);
      }) as CallSibling;
      const rest = withoutApiKey(url.slice(route.prefix.length));
      const { status, contentType, body } = await route.respond({ rest, headers }, call);
      reply.code(status).type(contentType);
      return Buffer.from(encodeJson(body));
    });
  }
}

function withoutApiKey(rest: string): string {
  return rest.replace(/(?<=[?&])apiKey=[^&]*&?/, "").replace(/[?&]$/, "");
}
