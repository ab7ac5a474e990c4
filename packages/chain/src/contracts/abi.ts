import { parseAbi } from "viem";

export const conversationAbi = parseAbi([
  "function lastMessage(bytes32 conversationId) view returns (uint256)",
  "function nonce(address identity) view returns (uint256)",
  "function sendMessage(bytes32 conversationId, bytes payload)",
  "function sendMessageSigned(bytes32 conversationId, bytes payload, address identity, uint8 sigV, bytes32 sigR, bytes32 sigS)",
  "event PayloadSent(bytes32 indexed conversationId, bytes payload, uint256 lastMessage)",
  "error SignatureValidationFailed(address identity)",
]);

/** The part of ERC-1056 that a resolver and a relay use. */
export const registryAbi = parseAbi([
  "function identityOwner(address identity) view returns (address)",
  "function changed(address identity) view returns (uint256)",
  "function nonce(address signer) view returns (uint256)",
  "function changeOwnerSigned(address identity, uint8 sigV, bytes32 sigR, bytes32 sigS, address newOwner)",
  "function addDelegateSigned(address identity, uint8 sigV, bytes32 sigR, bytes32 sigS, bytes32 delegateType, address delegate, uint256 validity)",
  "function revokeDelegateSigned(address identity, uint8 sigV, bytes32 sigR, bytes32 sigS, bytes32 delegateType, address delegate)",
  "function setAttributeSigned(address identity, uint8 sigV, bytes32 sigR, bytes32 sigS, bytes32 name, bytes value, uint256 validity)",
  "function revokeAttributeSigned(address identity, uint8 sigV, bytes32 sigR, bytes32 sigS, bytes32 name, bytes value)",
  "event DIDOwnerChanged(address indexed identity, address owner, uint256 previousChange)",
  "event DIDDelegateChanged(address indexed identity, bytes32 delegateType, address delegate, uint256 validTo, uint256 previousChange)",
  "event DIDAttributeChanged(address indexed identity, bytes32 name, bytes value, uint256 validTo, uint256 previousChange)",
]);
