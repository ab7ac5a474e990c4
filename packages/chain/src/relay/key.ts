import { parseHex, SetupError, toHex } from "@postern/rpc";
import type { LocalAccount } from "viem";
import { privateKeyToAccount } from "viem/accounts";

/** Its refusal never quotes the key, as the libraries' own would. */
export function accountOf(key: string): LocalAccount {
  const bytes = parseHex(key.trim());
  try {
    if (bytes?.length === 32) return privateKeyToAccount(toHex(bytes));
  } catch {}
  throw new SetupError("POSTERN_RELAY_KEY must be a secp256k1 private key: 32 bytes of hex.");
}
