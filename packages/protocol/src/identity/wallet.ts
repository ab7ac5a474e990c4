import { secp256k1 } from "@noble/curves/secp256k1.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { bytesToHex, concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { LegacyKeySchema } from "../gen/associations_pb.ts";
import { decodeCanonical } from "../protobuf.ts";
import { invalidSignature } from "./errors.ts";
import { legacyKeyText } from "./text.ts";
import type { DelegatedSignature } from "./update.ts";

export interface Recovered {
  address: string;
  /** r, a low s, and v as it was sent. */
  normalised: Uint8Array;
}

/** A faster way to a signer's uncompressed key. Where it gives none, the usual way decides. */
export type RecoverKey = (
  hash: Uint8Array,
  signature: Uint8Array,
  parity: number,
) => Uint8Array | null;

/** The EIP-191 hash that `personal_sign` signs. */
export function hashPersonalMessage(text: string): Uint8Array {
  const message = utf8ToBytes(text);
  const prefix = utf8ToBytes(`\x19Ethereum Signed Message:\n${message.length}`);
  return keccak_256(concatBytes(prefix, message));
}

/** Finds who signed `text`. As in libxmtp, a high s is lowered without flipping v. */
export function recoverWallet(text: string, bytes: Uint8Array, recoverKey?: RecoverKey): Recovered {
  const v = bytes[64];
  if (v === undefined || bytes.length !== 65) {
    throw invalidSignature(`a wallet signature must be 65 bytes, got ${bytes.length}`);
  }
  const parity = parityOf(v);
  try {
    const sent = secp256k1.Signature.fromBytes(bytes.subarray(0, 64), "compact");
    const s = sent.hasHighS() ? secp256k1.Point.Fn.neg(sent.s) : sent.s;
    const low = new secp256k1.Signature(sent.r, s, parity);
    const [hash, compact] = [hashPersonalMessage(text), low.toBytes("compact")];
    const publicKey =
      recoverKey?.(hash, compact, parity) ?? low.recoverPublicKey(hash).toBytes(false);
    const normalised = concatBytes(compact, Uint8Array.of(v));
    return { address: addressOf(publicKey), normalised };
  } catch {
    throw invalidSignature("no signer can be recovered from the wallet signature");
  }
}

function parityOf(v: number): number {
  if (v <= 1) return v;
  if (v === 27 || v === 28 || v >= 35) return (v + 1) % 2;
  throw invalidSignature(`a wallet signature's v must be 0, 1, 27, 28 or 35 and up, got ${v}`);
}

function addressOf(uncompressedKey: Uint8Array): string {
  return `0x${bytesToHex(keccak_256(uncompressedKey.subarray(1)).subarray(12))}`;
}

/** Finds the wallet that vouched for a legacy key. */
export function recoverDelegator({ delegatedKey }: DelegatedSignature): Recovered {
  const { keyBytes, signature } = delegatedKey;
  const { bytes, recovery } =
    "ecdsaCompact" in signature ? signature.ecdsaCompact : signature.walletEcdsaCompact;
  const text = legacyKeyText(bytesToHex(keyBytes));
  return recoverWallet(text, concatBytes(bytes, Uint8Array.of(recovery)));
}

/** Checks that it was the legacy key that signed `text`. */
export function checkDelegate(text: string, { delegatedKey, signature }: DelegatedSignature): void {
  if (recoverWallet(text, signature.bytes).address !== legacyKeyAddress(delegatedKey.keyBytes)) {
    throw invalidSignature("the delegated signature was not made by the delegated key");
  }
}

function legacyKeyAddress(keyBytes: Uint8Array): string {
  const key = decodeCanonical(LegacyKeySchema, keyBytes)?.secp256k1Uncompressed?.bytes;
  if (!key || !secp256k1.utils.isValidPublicKey(key)) {
    throw invalidSignature("the delegated key's keyBytes hold no secp256k1 public key");
  }
  return addressOf(secp256k1.Point.fromBytes(key).toBytes(false));
}
