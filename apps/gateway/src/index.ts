export { SetupError } from "@postern/rpc";
export type { ApiKey } from "@postern/server";
export { type Gateway, startGateway } from "./gateway.ts";
export type { GatewayOptions, ServiceName } from "./options.ts";
