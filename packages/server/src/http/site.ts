import type { IncomingHttpHeaders } from "node:http";
import type { FastifyInstance } from "fastify";

export interface SiteFile {
  headers: Record<string, string>;
  body: string | Uint8Array;
}

/** Static files by path, `/` among them. Each is loaded when it is asked for. */
export type Site = Record<string, (headers: IncomingHttpHeaders) => SiteFile | Promise<SiteFile>>;

const greeting: SiteFile = {
  headers: { "content-type": "text/plain; charset=utf-8" },
  body: `This is a JSON-RPC 2.0 endpoint. POST to it, or open a WebSocket. To list its methods:\n{"jsonrpc":"2.0","id":1,"method":"rpc_methods"}\n`,
};

export function addSite(app: FastifyInstance, site: Site = {}): void {
  const { "/": page, ...others } = site;
  const files: Site = {
    ...others,
    // A program such as curl has no use for a page.
    "/": (headers) => (page && /text\/html/i.test(headers.accept ?? "") ? page(headers) : greeting),
  };
  for (const [path, load] of Object.entries(files)) {
    app.get(path, async (request, reply) => {
      const { headers, body } = await load(request.headers);
      return reply.headers({ vary: "accept, accept-encoding, origin", ...headers }).send(body);
    });
  }
}
