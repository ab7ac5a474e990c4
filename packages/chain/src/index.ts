export {
  type Chain,
  type ChainOptions,
  openChain,
  type RelayOptions,
  requireContract,
} from "./chain.ts";
export { conversationAbi, registryAbi } from "./contracts/abi.ts";
export { type Contracts, deployContracts } from "./contracts/deploy.ts";
export { AnvilUnavailableError, startAnvil } from "./development/anvil.ts";
export { relayErrors } from "./errors.ts";
export { follow } from "./follow.ts";
export { type Link, LinkedLog, type MinedLog, type Trail } from "./linked-log.ts";
export { connectNode } from "./node/connect.ts";
export { type ChainNode, type Header, NodeError } from "./node/node.ts";
export type { Mined, Relay } from "./relay/relay.ts";
export { isSignedBy, refuseZeroIdentity, splitSignature } from "./relay/signature.ts";
