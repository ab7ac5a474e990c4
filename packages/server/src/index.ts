export type { ApiKey } from "./access/keys.ts";
export { forwardingHeaders, type Peer } from "./access/peer.ts";
export type { RateLimit } from "./access/rate-limiter.ts";
export type { TokenRules } from "./access/tokens.ts";
export type { Lease } from "./budget/lease.ts";
export { Capacity } from "./capacity.ts";
export { Chunks } from "./chunks.ts";
export type { Dispatcher } from "./dispatcher.ts";
export { answerHttp, sendHttpError, slowestTransferMs } from "./http/answer.ts";
export { answerAsStream, inTurn } from "./http/pipelining.ts";
export { viewHeader } from "./http/service-routes.ts";
export type { Site, SiteFile } from "./http/site.ts";
export {
  type ExchangeTerms,
  type NodeRequest,
  type NodeResponse,
  StreamExchange,
  windowBytes,
} from "./http/stream-exchange.ts";
export { defaultLimits, type Limits } from "./limits.ts";
export { capConnections, isSurplus, listen } from "./listening.ts";
export { loggableError } from "./loggable-error.ts";
export type { ReadinessCheck } from "./readiness.ts";
export { type Server, type ServerOptions, startServer } from "./server.ts";
export type { Session } from "./session.ts";
export { awaitTurn, heavyRequestBytes, longestTurnMs } from "./turns.ts";
export { forwardingWebSocket } from "./websocket/forwarding.ts";
