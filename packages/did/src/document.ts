import type { Hex } from "@postern/rpc";
import { getAddress } from "viem";
import type { DidDocument, VerificationMethod } from "./definition.ts";
import { type EntryEvent, textOf } from "./events.ts";
import {
  encodedMaterial,
  type KeyMaterial,
  keyMaterial,
  secp256k1Material,
} from "./key-material.ts";
import type { Subject } from "./networks.ts";
import type { DidState, Entry } from "./replay.ts";

const security = "https://w3id.org/security";
const maxEndpointDepth = 32;

// Decompressing and encoding keys is the costly part of a document, and depends only on the event.
const materials = new WeakMap<EntryEvent, KeyMaterial | undefined>();

export function grantedNs({ timestamp = 0 }: EntryEvent): bigint {
  return BigInt(timestamp) * 1_000_000_000n;
}

export function entryId(did: string, { kind, series, number, event }: Entry): string {
  const query = kind === "installation" ? `?meta=installation&timestamp=${grantedNs(event)}` : "";
  return `${did}${query}#${series}-${number}`;
}

/** The events of its installations must have their timestamps. */
export function buildDocument(subject: Subject, state: DidState): DidDocument {
  const { did, chainId, address, publicKey } = subject;
  const verificationMethod: VerificationMethod[] = [];
  const authentication: string[] = [];
  const assertionMethod: string[] = [];
  const keyAgreement: string[] = [];
  const service: NonNullable<DidDocument["service"]> = [];

  const addMethod = (id: string, { type, ...key }: KeyMaterial, relationships: string[][]) => {
    verificationMethod.push({ id, type, controller: did, ...key });
    for (const relationship of relationships) relationship.push(id);
  };
  const signing = [authentication, assertionMethod];
  const relationshipsOf = (entry: Entry) => {
    if (!("purpose" in entry)) return [authentication];
    if (entry.purpose === "sigAuth") return signing;
    return [entry.purpose === "enc" ? keyAgreement : assertionMethod];
  };

  if (!state.deactivation) {
    addMethod(`${did}#controller`, accountMaterial(chainId, state.owner), signing);
    if (publicKey && state.owner === address) {
      addMethod(`${did}#controllerKey`, secp256k1Material(publicKey), signing);
    }
  }
  for (const entry of state.entries) {
    const id = entryId(did, entry);
    if (entry.kind === "service") {
      const text = textOf(entry.event.value);
      if (text !== undefined)
        service.push({ id, type: entry.type, serviceEndpoint: endpointOf(text) });
      continue;
    }
    if (!materials.has(entry.event)) materials.set(entry.event, materialOf(entry, chainId));
    const material = materials.get(entry.event);
    if (material) addMethod(id, material, relationshipsOf(entry));
  }

  return {
    "@context": contextOf(verificationMethod),
    id: did,
    verificationMethod,
    authentication,
    assertionMethod,
    ...(keyAgreement.length > 0 && { keyAgreement }),
    ...(service.length > 0 && { service }),
  };
}

function accountMaterial(chainId: number, account: Hex): KeyMaterial {
  const blockchainAccountId = `eip155:${chainId}:${getAddress(account)}`;
  return { type: "EcdsaSecp256k1RecoveryMethod2020", blockchainAccountId };
}

function materialOf(entry: Entry, chainId: number): KeyMaterial | undefined {
  const { value } = entry.event;
  switch (entry.kind) {
    case "account":
      return accountMaterial(chainId, value);
    case "key":
      return keyMaterial(entry.algorithm, value, entry.encoding);
    case "installation":
      return encodedMaterial("Ed25519VerificationKey2020", value, entry.encoding);
    default:
      return undefined;
  }
}

/** JSON where it is JSON of a sane depth, and otherwise the text itself. */
function endpointOf(text: string): unknown {
  const isTooDeep = (value: unknown, depth: number): boolean =>
    typeof value === "object" &&
    value !== null &&
    (depth === maxEndpointDepth || Object.values(value).some((each) => isTooDeep(each, depth + 1)));
  try {
    const endpoint: unknown = JSON.parse(text);
    return isTooDeep(endpoint, 0) ? text : endpoint;
  } catch {
    return text;
  }
}

/** Only the JSON-LD contexts and terms that the methods use. */
function contextOf(methods: VerificationMethod[]): DidDocument["@context"] {
  const hasType = (type: string) => methods.some((method) => method.type === type);
  const hasTerm = (term: string) => methods.some((method) => term in method);
  const terms = {
    ...(hasTerm("publicKeyHex") && { publicKeyHex: `${security}#publicKeyHex` }),
    ...(hasTerm("publicKeyJwk") && {
      publicKeyJwk: { "@id": `${security}#publicKeyJwk`, "@type": "@json" },
    }),
    ...(hasTerm("publicKeyBase64") && { publicKeyBase64: `${security}#publicKeyBase64` }),
  };
  return [
    "https://www.w3.org/ns/did/v1",
    `${security}/suites/secp256k1recovery-2020/v2`,
    (hasType("EcdsaSecp256k1VerificationKey2019") || hasTerm("publicKeyBase58")) &&
      `${security}/v2`,
    hasType("Ed25519VerificationKey2020") && `${security}/suites/ed25519-2020/v1`,
    hasType("X25519KeyAgreementKey2020") && `${security}/suites/x25519-2020/v1`,
    hasType("Multikey") && `${security}/multikey/v1`,
    Object.keys(terms).length > 0 && terms,
  ].filter((context) => context !== false);
}
