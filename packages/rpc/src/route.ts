import type { CallSibling } from "./definition.ts";

export interface RouteRequest {
  /** What follows the route's prefix, query included, still percent-encoded. */
  rest: string;
  headers: Readonly<Record<string, string | string[] | undefined>>;
}

export interface RouteResponse {
  status: number;
  contentType: string;
  /** Sent as JSON. */
  body: unknown;
}

/**
 * A GET route. It reaches the service only through its methods, so keys, limits and forwarding
 * to an upstream apply to it as they do to any call.
 */
export interface Route {
  /** Such as `/1.0/identifiers/`. */
  prefix: string;
  respond(request: RouteRequest, call: CallSibling): Promise<RouteResponse>;
}
