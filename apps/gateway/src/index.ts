export { type Gateway, startGateway } from "./gateway.ts";
export type { GatewayOptions, ServiceName } from "./options.ts";
