import type { AddressInfo } from "node:net";
import { fastify } from "fastify";

const app = fastify();
app.post<{ Body: { id: number } }>("/", async ({ body }) => ({
  jsonrpc: "2.0",
  id: body.id,
  result: "pong",
}));
await app.listen({ host: "127.0.0.1", port: 0 });
process.send?.((app.server.address() as AddressInfo).port);
process.on("disconnect", () => process.exit());
