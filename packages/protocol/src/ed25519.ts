import { ed25519, ed25519ph } from "@noble/curves/ed25519.js";

/** Checks a signature over a message. It may throw on malformed input. */
export type Verify = (signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array) => boolean;

/**
 * noble checks the cofactored equation, and official clients the cofactorless one, which fewer
 * signatures pass. The two agree when neither the key nor R has a small-order part, as is so for
 * every honest signer.
 */
function isTorsionFree(signature: Uint8Array, publicKey: Uint8Array): boolean {
  return [publicKey, signature.subarray(0, 32)].every((point) =>
    ed25519.Point.fromBytes(point).isTorsionFree(),
  );
}

export const verifyEd25519: Verify = (signature, message, publicKey) =>
  ed25519.verify(signature, message, publicKey, { zip215: false }) &&
  isTorsionFree(signature, publicKey);

export function verifyEd25519ph(context: Uint8Array, allowsTorsion: boolean): Verify {
  return (signature, message, publicKey) =>
    ed25519ph.verify(signature, message, publicKey, { context, zip215: false }) &&
    (allowsTorsion || isTorsionFree(signature, publicKey));
}

/** OpenSSL takes keys of small order, for which anyone can sign. OpenMLS does not. */
export function refusingWeakKeys(verify: Verify): Verify {
  // A key package has two signatures by one key, and this check costs more than either.
  let lastSound: Uint8Array | undefined;
  return (signature, message, publicKey) => {
    if (publicKey !== lastSound && ed25519.Point.fromBytes(publicKey).isSmallOrder()) return false;
    lastSound = publicKey;
    return verify(signature, message, publicKey);
  };
}
