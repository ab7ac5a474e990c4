import { p256 } from "@noble/curves/nist.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { invalidSignature } from "./errors.ts";
import type { PasskeySignature } from "./update.ts";

/** The signature as fixed-width r and s. */
export function passkeyScalars({ signature }: PasskeySignature): Uint8Array {
  try {
    return p256.Signature.fromBytes(signature, "der").toBytes("compact");
  } catch {
    throw invalidSignature("the passkey's signature is not DER-encoded ECDSA");
  }
}

/** Checks a WebAuthn assertion whose challenge is the whole of `text`. */
export function checkPasskey(text: string, assertion: PasskeySignature): void {
  const { publicKey, authenticatorData, clientDataJson } = assertion;
  if (readChallenge(clientDataJson) !== toBase64Url(utf8ToBytes(text))) {
    throw invalidSignature(
      "clientDataJson must be JSON with one origin, and one challenge that is the update's text",
      "client_data is invalid",
    );
  }
  if (!p256.utils.isValidPublicKey(publicKey)) {
    throw invalidSignature("the passkey's publicKey is not a SEC1 P-256 key", "Invalid public key");
  }
  const signed = concatBytes(authenticatorData, sha256(clientDataJson));
  if (p256.verify(passkeyScalars(assertion), signed, publicKey, { lowS: false })) return;
  throw invalidSignature(
    "the passkey's signature does not verify",
    "ed25519 Signature failed signature error",
  );
}

/**
 * libxmtp's JSON reader refuses what `JSON.parse` lets by: a repeated field, half a surrogate
 * pair, a byte-order mark. An entry that it refuses would make the whole inbox unusable.
 */
function readChallenge(clientDataJson: Uint8Array): unknown {
  try {
    const json = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(clientDataJson);
    const { origin, challenge } = JSON.parse(json);
    const keys = topLevelKeys(json);
    const isSound =
      typeof origin === "string" &&
      ![origin, ...keys].some((text) => /\p{Surrogate}/u.test(text)) &&
      keys.filter((key) => key === "origin" || key === "challenge").length === 2;
    return isSound ? challenge : undefined;
  } catch {
    return undefined;
  }
}

/** The keys of a valid JSON object, repeats included. */
function topLevelKeys(json: string): string[] {
  const keys: string[] = [];
  let depth = 0;
  let previous = "";
  for (const [token] of json.matchAll(/"(?:[^"\\]|\\.)*"|[{}:]/g)) {
    if (token === "{") depth++;
    else if (token === "}") depth--;
    else if (token === ":" && depth === 1) keys.push(JSON.parse(previous));
    previous = token;
  }
  return keys;
}

function toBase64Url(bytes: Uint8Array): string {
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
