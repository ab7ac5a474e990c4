import * as native from "node:crypto";
import type { Aead, Primitives } from "../platform/platform.ts";

const tagLength = 16;

/** Buffers may share memory with one another, and libraries read `.buffer` as a whole. */
function own(buffer: Buffer): Uint8Array {
  return new Uint8Array(buffer);
}

function aead(algorithm: "chacha20-poly1305" | "aes-128-gcm", keyLength: number): Aead {
  // Node's overloads take no union, though both ciphers are driven alike.
  const name = algorithm as "aes-128-gcm";
  return {
    keyLength,
    seal(key, nonce, plaintext, aad) {
      const cipher = native.createCipheriv(name, key, nonce, { authTagLength: tagLength });
      if (aad?.length) cipher.setAAD(aad);
      const ciphertext = new Uint8Array(plaintext.length + tagLength);
      ciphertext.set(cipher.update(plaintext));
      cipher.final();
      ciphertext.set(cipher.getAuthTag(), plaintext.length);
      return ciphertext;
    },
    open(key, nonce, ciphertext, aad) {
      const cipher = native.createDecipheriv(name, key, nonce, { authTagLength: tagLength });
      cipher.setAuthTag(ciphertext.subarray(-tagLength));
      if (aad?.length) cipher.setAAD(aad);
      const plaintext = cipher.update(ciphertext.subarray(0, -tagLength));
      cipher.final();
      return own(plaintext);
    },
  };
}

/** Imports each key once. JWK is the only form that skips OpenSSL's slow decoders. */
function keysOf(crv: "Ed25519" | "X25519") {
  const cached = (load: (digits: string) => native.KeyObject) => {
    const keys = new WeakMap<Uint8Array, native.KeyObject>();
    return (bytes: Uint8Array) => {
      const key = keys.get(bytes) ?? load(Buffer.from(bytes).toString("base64url"));
      keys.set(bytes, key);
      return key;
    };
  };
  const kty = "OKP";
  const secret = cached((d) =>
    native.createPrivateKey({ format: "jwk", key: { kty, crv, d, x: "" } }),
  );
  return {
    secret,
    public: cached((x) => native.createPublicKey({ format: "jwk", key: { kty, crv, x } })),
    getPublicKey: (secretKey: Uint8Array) =>
      own(Buffer.from(secret(secretKey).export({ format: "jwk" }).x ?? "", "base64url")),
  };
}

const edwards = keysOf("Ed25519");
const montgomery = keysOf("X25519");

export const nodeCrypto: Primitives = {
  sha256: (data) => own(native.createHash("sha256").update(data).digest()),
  hmacSha256: (key, data) => own(native.createHmac("sha256", key).update(data).digest()),
  chacha20Poly1305: aead("chacha20-poly1305", 32),
  aes128Gcm: aead("aes-128-gcm", 16),
  ed25519: {
    getPublicKey: edwards.getPublicKey,
    sign: (message, secretKey) => own(native.sign(null, message, edwards.secret(secretKey))),
    verify: (signature, message, publicKey) =>
      native.verify(null, message, edwards.public(publicKey), signature),
  },
  x25519: {
    getPublicKey: montgomery.getPublicKey,
    getSharedSecret: (secretKey, publicKey) =>
      own(
        native.diffieHellman({
          privateKey: montgomery.secret(secretKey),
          publicKey: montgomery.public(publicKey),
        }),
      ),
  },
};
