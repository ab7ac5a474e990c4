import type { Hex } from "@postern/rpc";
import { recoverAddress, slice, zeroAddress } from "viem";
import { relayErrors } from "../errors.ts";

/** The `v, r, s` that contracts take. Wallets write `v` as 0 or 1, or as 27 or 28. */
export function splitSignature(signature: Hex): [v: number, r: Hex, s: Hex] {
  const v = Number(slice(signature, 64));
  return [v < 2 ? v + 27 : v, slice(signature, 0, 32), slice(signature, 32, 64)];
}

export async function isSignedBy(signer: Hex, hash: Hex, signature: Hex): Promise<boolean> {
  const recovered = await recoverAddress({ hash, signature }).catch(() => undefined);
  return recovered?.toLowerCase() === signer.toLowerCase();
}

/** `ecrecover` gives the zero address for a malformed signature, and some contracts accept that. */
export function refuseZeroIdentity(identity: Hex): void {
  if (identity !== zeroAddress) return;
  throw relayErrors.zero_identity("The identity must not be the zero address");
}
