import { secp256k1 } from "@noble/curves/secp256k1.js";
import { type Hex, parseHex, quote, toHex } from "@postern/rpc";
import { keccak256 } from "viem";
import { didErrors } from "./definition.ts";

export interface Identifier {
  /** Undefined for a bare address or key, which is on the gateway's own chain. */
  named?: { did: string; network: string };
  /** The address, or the compressed key, that ends the DID. */
  id: Hex;
  address: Hex;
  publicKey?: Uint8Array;
  query: URLSearchParams;
}

const didUrl =
  /^(did:ethr:(?:([\w.:-]+):)?(0x(?:[\da-f]{40}|[\da-f]{66})))(?:\/[^?#]*)?(?:\?([^#]*))?(?:#.*)?$/i;

/** The uncompressed form, or undefined for bytes that are no point on the curve. */
export function uncompressedKey(key: Uint8Array): Uint8Array | undefined {
  try {
    // Ethereum tools often leave off the prefix of an uncompressed key.
    const prefixed = key.length === 64 ? Uint8Array.of(4, ...key) : key;
    return secp256k1.Point.fromBytes(prefixed).toBytes(false);
  } catch {
    return undefined;
  }
}

/** Reads a did:ethr DID URL, an address or a public key. Throws `invalid_did`. */
export function parseIdentifier(input: string): Identifier {
  const text = input.trim();
  const [, did, network = "mainnet", id = text, search] = didUrl.exec(text) ?? [];
  const common = {
    named: did === undefined ? undefined : { did, network: network.toLowerCase() },
    query: new URLSearchParams(search),
  };

  const bytes = parseHex(id);
  if (bytes?.length === 20) return { ...common, id: toHex(bytes), address: toHex(bytes) };
  if (!bytes || ![33, 64, 65].includes(bytes.length)) {
    throw didErrors.invalid_did(
      `did must be a did:ethr DID, a 20-byte address or a secp256k1 public key, got ${describe(text, bytes)}`,
    );
  }
  const publicKey = uncompressedKey(bytes);
  if (!publicKey) throw didErrors.invalid_did("did holds a public key that is not on secp256k1");
  const compressed = secp256k1.Point.fromBytes(publicKey).toBytes(true);
  const address: Hex = `0x${keccak256(publicKey.subarray(1)).slice(-40)}`;
  return { ...common, id: toHex(compressed), address, publicKey };
}

/** Hex of the wrong length may be a private key, so it is not quoted. */
function describe(text: string, bytes: Uint8Array | undefined): string {
  return bytes ? `${bytes.length} bytes` : quote(text);
}
