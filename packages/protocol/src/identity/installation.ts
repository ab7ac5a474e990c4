import { ed25519ph } from "@noble/curves/ed25519.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { verifyEd25519ph } from "../ed25519.ts";
import { invalidSignature } from "./errors.ts";
import type { Signature } from "./update.ts";

const context = utf8ToBytes("IDENTITY UPDATE SIGNATURE");

/** Signs an update's text with an installation's 32-byte Ed25519 secret key. */
export function signAsInstallation(text: string, secretKey: Uint8Array): Signature {
  const bytes = ed25519ph.sign(utf8ToBytes(text), secretKey, { context });
  return { installationKey: { bytes, publicKey: ed25519ph.getPublicKey(secretKey) } };
}

export function checkInstallation(
  text: string,
  bytes: Uint8Array,
  publicKey: Uint8Array,
  allowsTorsion: boolean,
): void {
  const verify = verifyEd25519ph(context, allowsTorsion);
  const isWellSized = bytes.length === 64 && publicKey.length === 32;
  if (isWellSized && verify(bytes, utf8ToBytes(text), publicKey)) return;
  throw invalidSignature(
    "the installation's signature does not verify",
    "ed25519 Signature failed signature error",
  );
}
