import * as native from "node:crypto";
import type { Aead, Primitives } from "../platform/platform.ts";
import { invalidInput, isVerdict, runtimeFault } from "../verdict.ts";
import { isX25519Key } from "./public-keys.ts";

const tagLength = 16;

/** Buffers may share memory with one another, and libraries read `.buffer` as a whole. */
function own(buffer: Buffer): Uint8Array {
  return new Uint8Array(buffer);
}

/** Bad input gets a verdict below, so whatever else is thrown is this runtime's own fault. */
function guarded<Given extends unknown[], Result>(work: (...given: Given) => Result) {
  return (...given: Given): Result => {
    try {
      return work(...given);
    } catch (error) {
      throw isVerdict(error) ? error : runtimeFault(error);
    }
  };
}

function aead(algorithm: "chacha20-poly1305" | `aes-${128 | 256}-gcm`, keyLength: number): Aead {
  // Node's overloads take no union, though the ciphers are driven alike.
  const name = algorithm as "aes-128-gcm";
  return {
    keyLength,
    seal: guarded((key, nonce, plaintext, aad) => {
      const cipher = native.createCipheriv(name, key, nonce, { authTagLength: tagLength });
      if (aad?.length) cipher.setAAD(aad);
      const ciphertext = new Uint8Array(plaintext.length + tagLength);
      ciphertext.set(cipher.update(plaintext));
      cipher.final();
      ciphertext.set(cipher.getAuthTag(), plaintext.length);
      return ciphertext;
    }),
    open: guarded((key, nonce, ciphertext, aad) => {
      if (key.length !== keyLength || nonce.length !== 12 || ciphertext.length < tagLength) {
        throw invalidInput("its key, nonce or ciphertext has the wrong length");
      }
      const cipher = native.createDecipheriv(name, key, nonce, { authTagLength: tagLength });
      cipher.setAuthTag(ciphertext.subarray(-tagLength));
      if (aad?.length) cipher.setAAD(aad);
      const plaintext = cipher.update(ciphertext.subarray(0, -tagLength));
      try {
        cipher.final();
      } catch (cause) {
        throw invalidInput("it does not decrypt", { cause });
      }
      return own(plaintext);
    }),
  };
}

/** What comes before a 32-byte secret key in PKCS #8 (RFC 8410). */
const pkcs8Heads = {
  Ed25519: Buffer.from("302e020100300506032b657004220420", "hex"),
  X25519: Buffer.from("302e020100300506032b656e04220420", "hex"),
};
type Curve = keyof typeof pkcs8Heads;

const isNode20 = process.versions.node.startsWith("20.");

function importSecretKey(crv: Curve, bytes: Buffer): native.KeyObject {
  // Node 20 reads PKCS #8 ten times slower than a JWK, and unlike later ones it ignores `x`.
  if (isNode20) {
    const key = { kty: "OKP", crv, d: bytes.toString("base64url"), x: "" };
    return native.createPrivateKey({ format: "jwk", key });
  }
  const key = Buffer.concat([pkcs8Heads[crv], bytes]);
  return native.createPrivateKey({ format: "der", type: "pkcs8", key });
}

function importPublicKey(crv: Curve, bytes: Buffer): native.KeyObject {
  const key = { kty: "OKP", crv, x: bytes.toString("base64url") };
  return native.createPublicKey({ format: "jwk", key });
}

/** Imports each key once. */
function keysOf(crv: Curve) {
  const cached = (load: typeof importPublicKey) => {
    const keys = new WeakMap<Uint8Array, native.KeyObject>();
    return (bytes: Uint8Array) => {
      if (bytes.length !== 32) throw invalidInput(`an ${crv} key has ${bytes.length} bytes`);
      const key = keys.get(bytes) ?? load(crv, Buffer.from(bytes));
      keys.set(bytes, key);
      return key;
    };
  };
  const secret = cached(importSecretKey);
  return {
    secret,
    public: cached(importPublicKey),
    getPublicKey: guarded((secretKey: Uint8Array) =>
      own(Buffer.from(secret(secretKey).export({ format: "jwk" }).x ?? "", "base64url")),
    ),
  };
}

const edwards = keysOf("Ed25519");
const montgomery = keysOf("X25519");

export const nodeCrypto: Primitives = {
  sha256: guarded((data) => own(native.createHash("sha256").update(data).digest())),
  hmacSha256: guarded((key, data) => own(native.createHmac("sha256", key).update(data).digest())),
  chacha20Poly1305: aead("chacha20-poly1305", 32),
  aes128Gcm: aead("aes-128-gcm", 16),
  aes256Gcm: aead("aes-256-gcm", 32),
  ed25519: {
    getPublicKey: edwards.getPublicKey,
    sign: guarded((message, secretKey) =>
      own(native.sign(null, message, edwards.secret(secretKey))),
    ),
    verify: guarded(
      (signature, message, publicKey) =>
        signature.length === 64 &&
        native.verify(null, message, edwards.public(publicKey), signature),
    ),
    verifyAside: (signature, message, publicKey) =>
      new Promise<boolean>((resolve) => {
        const key = edwards.public(publicKey);
        native.verify(null, message, key, signature, (error, holds) => resolve(!error && holds));
      }).catch(() => false),
  },
  x25519: {
    getPublicKey: montgomery.getPublicKey,
    getSharedSecret: guarded((secretKey, publicKey) => {
      if (!isX25519Key(publicKey)) throw invalidInput("nothing can be encrypted to an X25519 key");
      const keys = {
        privateKey: montgomery.secret(secretKey),
        publicKey: montgomery.public(publicKey),
      };
      return own(native.diffieHellman(keys));
    }),
  },
};
