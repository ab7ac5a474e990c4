import type { CiphersuiteImpl } from "ts-mls/crypto/ciphersuite.js";
import { ed25519 } from "../crypto/primitives.ts";

/**
 * Signatures that are taken on trust while other threads check them. Nothing that was worked out
 * from them may be kept, or shown, unless `allHold`.
 */
export interface PendingSignatures {
  /** The suite, with a `verify` that only starts the check. */
  trusting(suite: CiphersuiteImpl): CiphersuiteImpl;
  allHold(): Promise<boolean>;
}

/** Gives nothing on a platform that cannot verify on another thread. */
export function pendingSignatures(): PendingSignatures | undefined {
  const { verifyAside } = ed25519;
  if (!verifyAside) return undefined;
  const checks: Promise<boolean>[] = [];
  const verify: CiphersuiteImpl["signature"]["verify"] = async (publicKey, message, signature) => {
    checks.push(verifyAside(signature, message, publicKey));
    return true;
  };
  return {
    trusting: (suite) => ({ ...suite, signature: { ...suite.signature, verify } }),
    allHold: async () => (await Promise.all(checks)).every(Boolean),
  };
}
