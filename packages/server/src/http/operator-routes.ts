import type { FastifyInstance } from "fastify";
import type { Dispatcher } from "../dispatcher.ts";
import { openSession } from "./session.ts";

export function addOperatorRoutes(app: FastifyInstance, dispatcher: Dispatcher): void {
  app.get("/healthz", async () => ({ ok: true }));

  app.get("/readyz", async (_, reply) => {
    const { isReady: ok, checks } = await dispatcher.checkReadiness();
    reply.code(ok ? 200 : 503);
    return { ok, checks: checks.map(({ name, ok }) => ({ name, ok })) };
  });

  app.get("/metrics", async (_, reply) => {
    openSession(dispatcher, reply).admit("metrics", "read");
    const text = await dispatcher.metrics.scrape();
    reply.type(dispatcher.metrics.registry.contentType);
    return text;
  });
}
