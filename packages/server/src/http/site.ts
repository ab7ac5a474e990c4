import type { FastifyInstance } from "fastify";

export interface SiteFile {
  headers: Record<string, string>;
  body: string | Uint8Array;
}

/** Static files by path, `/` among them. Each is loaded when it is asked for. */
export type Site = Record<string, () => SiteFile | Promise<SiteFile>>;

const greeting: SiteFile = {
  headers: { "content-type": "text/plain; charset=utf-8" },
  body: `This is a JSON-RPC 2.0 endpoint. POST to it, or open a WebSocket. To list its methods:\n{"jsonrpc":"2.0","id":1,"method":"rpc_methods"}\n`,
};

export function addSite(app: FastifyInstance, site: Site = {}): void {
  for (const [path, load] of Object.entries({ "/": () => greeting, ...site })) {
    app.get(path, async (_, reply) => {
      const { headers, body } = await load();
      return reply.headers(headers).send(body);
    });
  }
}
