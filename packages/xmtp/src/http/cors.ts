import type { Exchange } from "./exchange.ts";

const exposedHeaders = [
  "grpc-status",
  "grpc-message",
  "grpc-status-details-bin",
  "grpc-encoding",
  "postern-reason",
  "retry-after",
  "x-request-id",
].join(", ");

/** Only tells the browser. The session enforces the policy, since a simple POST has no preflight. */
export function setCorsHeaders({ request, response, dispatcher }: Exchange): void {
  const { origin, "access-control-request-headers": wanted = "" } = request.headers;
  if (origin === undefined) return;
  response.setHeader("vary", "origin");
  if (!dispatcher.origins.allows(request.headers)) return;
  response.setHeader("access-control-allow-origin", origin);
  response.setHeader("access-control-expose-headers", exposedHeaders);
  if (request.method !== "OPTIONS") return;
  response.setHeader("access-control-allow-methods", "GET, POST");
  response.setHeader("access-control-allow-headers", wanted);
  response.setHeader("access-control-max-age", 7200);
}
