export { attachmentErrors } from "@postern/attachments/definition";
export { didErrors, relayErrors } from "@postern/did/definition";
export { identityErrors } from "@postern/identity/definition";
export { mlsErrors } from "@postern/mls/definition";
export { postalErrors } from "@postern/postal-service/definition";
export {
  type PushNotification,
  pushErrors,
  registerText as pushRegisterText,
  unregisterText as pushUnregisterText,
} from "@postern/push/definition";
export { encodeJson, type Hex, parseHex, RpcError, rpcErrors, toHex } from "@postern/rpc";
export type { ServiceClient } from "./api.ts";
export { type Client, type ClientOptions, createClient } from "./client.ts";
export { TransportError, type TransportFault } from "./errors.ts";
export { paginate } from "./paginate.ts";
export { SharedStreams } from "./shared-streams.ts";
export * from "./signing.ts";
export type { SubscribeOptions, Subscription } from "./subscription.ts";
export type { RouteInit } from "./transport/fetch-route.ts";
export type { CallOptions } from "./transport/pending-call.ts";
