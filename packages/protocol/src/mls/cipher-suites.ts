import { ed448 } from "@noble/curves/ed448.js";
import { p256, p384, p521 } from "@noble/curves/nist.js";
import { refusingWeakKeys, type Verify, verifyEd25519 } from "../ed25519.ts";
import { malformed } from "./errors.ts";
import { formatCodePoint, type Reader } from "./tls.ts";

function ecdsa(curve: typeof p256): Verify {
  return (signature, message, publicKey) =>
    curve.verify(signature, message, publicKey, { format: "der", lowS: false });
}

const verifyEd448: Verify = (signature, message, publicKey) =>
  ed448.verify(signature, message, publicKey);

/** The suites of RFC 9420, and the X-Wing one that OpenMLS adds. */
const verifiers = new Map<number, Verify>([
  [0x0001, verifyEd25519],
  [0x0002, ecdsa(p256)],
  [0x0003, verifyEd25519],
  [0x0004, verifyEd448],
  [0x0005, ecdsa(p521)],
  [0x0006, verifyEd448],
  [0x0007, ecdsa(p384)],
  [0x004d, verifyEd25519],
]);

export function readCipherSuite(reader: Reader): number {
  const suite = reader.u16("cipher_suite");
  if (!verifiers.has(suite)) throw malformed(`cipher_suite ${formatCodePoint(suite)} is unknown`);
  return suite;
}

/** The suite's signature check, which answers false for a malformed key or signature. */
export function verifierFor(suite: number, platformEd25519: Verify | undefined): Verify {
  const portable = verifiers.get(suite);
  const verify =
    portable === verifyEd25519 && platformEd25519 ? refusingWeakKeys(platformEd25519) : portable;
  return (signature, message, publicKey) => {
    try {
      return verify?.(signature, message, publicKey) === true;
    } catch {
      return false;
    }
  };
}
