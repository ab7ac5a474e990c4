import { type Route, type RouteResponse, rpcErrors } from "@postern/rpc";
import { type DidResolution, failedResolution } from "./resolution.ts";
import type { resolveDid } from "./resolve-did.ts";

const resultType = 'application/ld+json;profile="https://w3id.org/did-resolution"';

const statusByFault: Record<string, number> = {
  invalidDid: 400,
  invalidOptions: 400,
  notFound: 404,
  representationNotSupported: 406,
  methodNotSupported: 501,
};

type Representation = "result" | "application/did+json" | "application/did+ld+json";

function representationOf(range: string): Representation | undefined {
  const type = range.split(";", 1)[0]?.trim() ?? "";
  if (type === "application/did+json" || type === "application/did+ld+json") return type;
  return /^(\*\/\*|application\/(\*|json|ld\+json|did-resolution))$/.test(type)
    ? "result"
    : undefined;
}

/** The representation that an Accept header most prefers. */
function negotiate(accept: string): Representation | undefined {
  return accept
    .toLowerCase()
    .split(",")
    .map((range) => ({ range, weight: Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ range }) => representationOf(range))
    .find((representation) => representation !== undefined);
}

function respondWith(body: DidResolution): RouteResponse {
  const { error } = body.didResolutionMetadata;
  const success = body.didDocumentMetadata.deactivated ? 410 : 200;
  return { status: error ? (statusByFault[error] ?? 500) : success, contentType: resultType, body };
}

/** `GET /1.0/identifiers/<did>`, as a driver of the Universal Resolver answers it. */
export function driverRoute(resolve: typeof resolveDid): Route {
  return {
    prefix: "/1.0/identifiers/",
    async respond({ rest, headers }, call) {
      const representation = negotiate(String(headers.accept || "*/*"));
      if (!representation) {
        const message = "Accept application/did+ld+json, application/did+json or application/json";
        return respondWith(failedResolution("representationNotSupported", message));
      }

      let result: DidResolution;
      try {
        result = await call(resolve, { did: decodeURIComponent(rest) });
      } catch (error) {
        if (!(error instanceof URIError || rpcErrors.invalid_params.is(error))) throw error;
        return respondWith(failedResolution("invalidDid", error.message));
      }

      const response = respondWith(result);
      if (representation === "result" || !result.didDocument) return response;
      const { "@context": _, ...plain } = result.didDocument;
      const body = representation === "application/did+json" ? plain : result.didDocument;
      return { status: response.status, contentType: representation, body };
    },
  };
}
