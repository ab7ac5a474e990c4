import { isRecord, type RpcError } from "@postern/rpc";
import type { FastifyReply } from "fastify";
import { errorReply } from "../json-rpc/responder.ts";

export const jsonType = "application/json; charset=utf-8";

/** Refusals that proxies and HTTP clients act on. Other JSON-RPC errors travel under 200. */
const refusalStatuses: Record<string, number | undefined> = {
  unauthorized: 401,
  forbidden: 403,
  request_too_large: 413,
  rate_limited: 429,
  overloaded: 503,
};

export function setErrorStatus(reply: FastifyReply, error: RpcError, otherwise = 200): void {
  const status = refusalStatuses[error.reason ?? ""] ?? otherwise;
  reply.code(status);
  if (status === 401) reply.header("www-authenticate", "Bearer");
  if (status === 429 || status === 503) {
    const waitMs = isRecord(error.data) ? Number(error.data.retryAfterMs ?? 1000) : 1000;
    reply.header("retry-after", Math.ceil(waitMs / 1000));
  }
}

/** Outside a JSON-RPC exchange errors keep the same shape, under a failing status. */
export function sendError(reply: FastifyReply, error: RpcError, status: number): FastifyReply {
  setErrorStatus(reply, error, status);
  return reply.type(jsonType).send(errorReply(error).text);
}
