import type { FastifyInstance } from "fastify";
import { peerOf } from "../access/peer.ts";
import type { Dispatcher } from "../dispatcher.ts";

export function addOperatorRoutes(app: FastifyInstance, dispatcher: Dispatcher): void {
  app.get("/healthz", async () => ({ ok: true }));

  app.get("/readyz", async (_, reply) => {
    const { isReady, checks } = await dispatcher.checkReadiness();
    const ok = isReady && !dispatcher.isStopping;
    reply.code(ok ? 200 : 503);
    return { ok, checks: checks.map(({ name, ok }) => ({ name, ok })) };
  });

  app.get("/metrics", async (request, reply) => {
    dispatcher.connect(peerOf(request.raw)).admit("metrics", "read");
    const { registry } = dispatcher.metrics;
    reply.type(registry.contentType);
    return registry.metrics();
  });
}
