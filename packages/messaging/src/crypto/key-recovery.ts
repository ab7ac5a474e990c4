import type { RecoverKey } from "@postern/protocol";

/**
 * libsecp256k1 as WebAssembly, which finds a wallet's key many times faster than JavaScript. A
 * bundle may lack its file, and loses only the speed.
 */
export async function loadKeyRecovery(): Promise<RecoverKey | undefined> {
  const library = await import("tiny-secp256k1").catch(() => undefined);
  if (!library) return undefined;
  return (hash, signature, parity) => {
    try {
      return library.recover(hash, signature, parity as 0 | 1);
    } catch {
      return null;
    }
  };
}
