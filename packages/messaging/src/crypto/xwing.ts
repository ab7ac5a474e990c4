import { x25519 as portableX25519 } from "@noble/curves/ed25519.js";
import { sha3_256, shake256 } from "@noble/hashes/sha3.js";
import { combineKEMS, expandSeedXof } from "@noble/post-quantum/hybrid.js";
import { ml_kem768 } from "@noble/post-quantum/ml-kem.js";
import type { KEM } from "@noble/post-quantum/utils.js";
import { concatBytes, noBytes, randomBytes, toUtf8 } from "../bytes.ts";
import { x25519 } from "./primitives.ts";

const label = toUtf8("\\.//^\\");

const x25519Kem = {
  lengths: { ...portableX25519.lengths, msg: 32, cipherText: 32 },
  getPublicKey: x25519.getPublicKey,
  keygen(seed: Uint8Array = randomBytes(32)) {
    const secretKey = Uint8Array.from(seed);
    return { secretKey, publicKey: x25519.getPublicKey(secretKey) };
  },
  encapsulate(publicKey: Uint8Array, seed?: Uint8Array) {
    const ephemeral = x25519Kem.keygen(seed);
    const sharedSecret = x25519.getSharedSecret(ephemeral.secretKey, publicKey);
    return { cipherText: ephemeral.publicKey, sharedSecret };
  },
  decapsulate: (cipherText: Uint8Array, secretKey: Uint8Array) =>
    x25519.getSharedSecret(secretKey, cipherText),
};

/**
 * noble's `ml_kem768_x25519` with the platform's X25519 as its second half, where the portable
 * one takes most of the time. A test holds the two to the same outputs.
 */
export const xwing = combineKEMS(
  32,
  32,
  expandSeedXof(shake256),
  ([, publicKey = noBytes], [, cipherText = noBytes], secrets) =>
    sha3_256(concatBytes(...secrets, cipherText, publicKey, label)),
  ml_kem768,
  x25519Kem as KEM,
);
