import { isUtf8 } from "node:buffer";
import { type MinedLog, registryAbi } from "@postern/chain";
import type { Hex } from "@postern/rpc";
import { decodeAbiParameters, getAbiItem, toEventSelector } from "viem";

interface Place {
  blockNumber: bigint;
  blockHash: Hex;
  transactionHash: Hex;
  /** Unix seconds. Filled in when first needed, if the node did not give it with the log. */
  timestamp: number | undefined;
}

export interface OwnerEvent extends Place {
  kind: "owner";
  owner: Hex;
}

/** A delegate, with its type and address, or an attribute. */
export interface EntryEvent extends Place {
  kind: "delegate" | "attribute";
  /** Undefined if it is not UTF-8, which makes the event no part of a DID's history. */
  name: string | undefined;
  value: Hex;
  validTo: bigint;
}

export type RegistryEvent = OwnerEvent | EntryEvent;

const ownerChanged = getAbiItem({ abi: registryAbi, name: "DIDOwnerChanged" });
const delegateChanged = getAbiItem({ abi: registryAbi, name: "DIDDelegateChanged" });
const attributeChanged = getAbiItem({ abi: registryAbi, name: "DIDAttributeChanged" });
const ownerTopic = toEventSelector(ownerChanged);
const delegateTopic = toEventSelector(delegateChanged);
const [, ...delegateFields] = delegateChanged.inputs;
const [, ...attributeFields] = attributeChanged.inputs;

export const eventTopics = [ownerTopic, delegateTopic, toEventSelector(attributeChanged)];

export function bytesOf(value: Hex): Buffer {
  return Buffer.from(value.slice(2), "hex");
}

/** Undefined for bytes that are not UTF-8. */
export function textOf(value: Hex): string | undefined {
  const bytes = bytesOf(value);
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

export function previousChange({ topics, data }: MinedLog): bigint {
  const word = topics[0] === ownerTopic ? 1 : 3;
  return BigInt(`0x${data.slice(2 + 64 * word, 66 + 64 * word)}`);
}

export function decodeEvent(log: MinedLog): RegistryEvent {
  const place = {
    blockNumber: BigInt(log.blockNumber),
    blockHash: log.blockHash,
    transactionHash: log.transactionHash,
    timestamp: Number(log.blockTimestamp) || undefined,
  };
  const [topic] = log.topics;
  if (topic === ownerTopic)
    return { ...place, kind: "owner", owner: `0x${log.data.slice(26, 66)}` };

  const kind = topic === delegateTopic ? "delegate" : "attribute";
  const [name, value, validTo] =
    kind === "delegate"
      ? decodeAbiParameters(delegateFields, log.data)
      : decodeAbiParameters(attributeFields, log.data);
  return { ...place, kind, name: textOf(name)?.replace(/\0+$/, ""), value, validTo };
}
