// What Node and browsers do differently. `#platform` resolves to one file or the other.
import type { RecoverKey } from "@postern/protocol";
import type { StoreBackend } from "../store/backend.ts";

export interface Aead {
  keyLength: number;
  seal(key: Uint8Array, nonce: Uint8Array, plaintext: Uint8Array, aad?: Uint8Array): Uint8Array;
  open(key: Uint8Array, nonce: Uint8Array, ciphertext: Uint8Array, aad?: Uint8Array): Uint8Array;
}

/** Synchronous: for short inputs, a WebCrypto call costs many times the work it does. */
export interface Primitives {
  sha256(data: Uint8Array): Uint8Array;
  hmacSha256(key: Uint8Array, data: Uint8Array): Uint8Array;
  chacha20Poly1305: Aead;
  aes128Gcm: Aead;
  aes256Gcm: Aead;
  ed25519: {
    getPublicKey(secretKey: Uint8Array): Uint8Array;
    sign(message: Uint8Array, secretKey: Uint8Array): Uint8Array;
    verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean;
    /** The same on another thread. It gives false, too, if it could not tell. */
    verifyAside?(
      signature: Uint8Array,
      message: Uint8Array,
      publicKey: Uint8Array,
    ): Promise<boolean>;
  };
  x25519: {
    getPublicKey(secretKey: Uint8Array): Uint8Array;
    getSharedSecret(secretKey: Uint8Array, publicKey: Uint8Array): Uint8Array;
  };
}

export interface Platform {
  crypto: Primitives;
  loadKeyRecovery?(): Promise<RecoverKey | undefined>;
  /** Browsers stream a request's body over HTTP/2 at best. */
  streamsUploads: boolean;
  /** Gives undefined when another opener holds the store. */
  openBackend(location: string): Promise<StoreBackend | undefined>;
}
