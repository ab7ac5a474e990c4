import type { Hex } from "@postern/rpc";
import type { VerificationMethod } from "./definition.ts";
import { bytesOf } from "./events.ts";
import { uncompressedKey } from "./identifier.ts";

/** A verification method's type and key. */
export interface KeyMaterial extends Partial<VerificationMethod> {
  type: string;
}

/** Base58 takes quadratic time, and anyone can put a large value on a chain. */
const maxBase58Bytes = 4096;
const base58Digits = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";

/** By algorithm: the type, and the multicodec prefix of its keys. */
const multibaseKeys = new Map<string, [type: string, prefix: string]>([
  ["Ed25519", ["Ed25519VerificationKey2020", "ed01"]],
  ["X25519", ["X25519KeyAgreementKey2020", "ec01"]],
  ["Multikey", ["Multikey", ""]],
]);

function base58(digits: string): string | undefined {
  if (digits.length > 2 * maxBase58Bytes) return undefined;
  let text = "";
  for (let rest = BigInt(`0x0${digits}`); rest > 0n; rest /= 58n) {
    text = base58Digits[Number(rest % 58n)] + text;
  }
  const zeroBytes = (/^(00)*/.exec(digits)?.[0].length ?? 0) / 2;
  return "1".repeat(zeroBytes) + text;
}

export function secp256k1Material(publicKey: Uint8Array): KeyMaterial {
  const coordinate = (from: number) =>
    Buffer.from(publicKey.subarray(from, from + 32)).toString("base64url");
  const publicKeyJwk = { kty: "EC", crv: "secp256k1", x: coordinate(1), y: coordinate(33) };
  return { type: "EcdsaSecp256k1VerificationKey2019", publicKeyJwk };
}

/** A key in the encoding that its attribute names. */
export function encodedMaterial(
  type: string,
  value: Hex,
  encoding = "hex",
): KeyMaterial | undefined {
  const digits = value.slice(2);
  if (encoding === "hex") return { type, publicKeyHex: digits };
  if (encoding === "base64") return { type, publicKeyBase64: bytesOf(value).toString("base64") };
  if (encoding !== "base58") return { type, value: digits };
  const publicKeyBase58 = base58(digits);
  return publicKeyBase58 === undefined ? undefined : { type, publicKeyBase58 };
}

/** Undefined for a value that is no key of its kind. */
export function keyMaterial(
  algorithm: string,
  value: Hex,
  encoding?: string,
): KeyMaterial | undefined {
  if (algorithm === "Secp256k1") {
    const publicKey = uncompressedKey(bytesOf(value));
    return publicKey && secp256k1Material(publicKey);
  }
  const [type, prefix] = multibaseKeys.get(algorithm) ?? [];
  if (type === undefined) return encodedMaterial(algorithm, value, encoding);
  const encoded = base58(prefix + value.slice(2));
  return encoded === undefined ? undefined : { type, publicKeyMultibase: `z${encoded}` };
}
