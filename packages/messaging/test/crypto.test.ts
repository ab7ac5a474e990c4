// Node and browsers run different code here, and members on both must agree.
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { ml_kem768_x25519 } from "@noble/post-quantum/hybrid.js";
import { hashPersonalMessage, recoverWallet } from "@postern/protocol";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { withFallback } from "../src/crypto/fallback.ts";
import { loadKeyRecovery } from "../src/crypto/key-recovery.ts";
import { nodeCrypto } from "../src/crypto/node.ts";
import { portableCrypto } from "../src/crypto/portable.ts";
import { xwing } from "../src/crypto/xwing.ts";

const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const runs = { seed: 1, numRuns: 25 };

test("both platforms' primitives give the same outputs", () => {
  const outputs = (crypto, key, other, nonce, data) => {
    const signature = crypto.ed25519.sign(data, key);
    const publicKey = crypto.ed25519.getPublicKey(key);
    const sealed = crypto.chacha20Poly1305.seal(key, nonce, data, other);
    return [
      crypto.sha256(data),
      crypto.hmacSha256(key, data),
      sealed,
      crypto.chacha20Poly1305.open(key, nonce, sealed, other),
      crypto.aes128Gcm.seal(key.slice(16), nonce, data),
      signature,
      crypto.ed25519.verify(signature, data, publicKey),
      crypto.ed25519.verify(signature, Uint8Array.of(0, ...data), publicKey),
      crypto.x25519.getSharedSecret(key, crypto.x25519.getPublicKey(other)),
    ];
  };
  const check = (...inputs) => {
    expect(outputs(nodeCrypto, ...inputs)).toEqual(outputs(portableCrypto, ...inputs));
  };
  fc.assert(fc.property(bytes(32), bytes(32), bytes(12), fc.uint8Array(), check), runs);
});

test("X-Wing on the platform's X25519 equals noble's own", () => {
  const check = (seed, randomness) => {
    const { publicKey } = xwing.keygen(seed);
    expect(publicKey).toEqual(ml_kem768_x25519.keygen(seed).publicKey);
    const made = xwing.encapsulate(publicKey, randomness);
    expect(made).toEqual(ml_kem768_x25519.encapsulate(publicKey, randomness));
    expect(xwing.decapsulate(made.cipherText, seed)).toEqual(made.sharedSecret);
  };
  fc.assert(fc.property(bytes(32), bytes(64), check), runs);
});

test("a primitive that the runtime lacks falls back, and the others stay", () => {
  const missing = () => {
    throw new Error("Unknown cipher");
  };
  for (const name of Object.keys(portableCrypto)) {
    const chosen = withFallback({ ...nodeCrypto, [name]: missing }, portableCrypto);
    expect(chosen).toEqual({ ...nodeCrypto, [name]: portableCrypto[name] });
  }
});

test("libsecp256k1 finds the signer that JavaScript does, of any bytes", async () => {
  const recoverKey = await loadKeyRecovery();
  let recovered = 0;
  const counted = (...given) => {
    const key = recoverKey(...given);
    recovered += key ? 1 : 0;
    return key;
  };
  const outcome = (...given) => {
    try {
      return recoverWallet(...given);
    } catch (error) {
      return error.message;
    }
  };
  const { n } = secp256k1.Point.CURVE();
  const edges = [0n, 1n, n / 2n, n / 2n + 1n, n - 1n, n];
  const edge = fc.constantFrom(
    ...edges.map((it) => Buffer.from(it.toString(16).padStart(64, "0"), "hex")),
  );
  const scalar = fc.oneof(bytes(32), edge);
  const signed = bytes(31).map((key) =>
    secp256k1.sign(hashPersonalMessage("text"), Uint8Array.of(1, ...key), { prehash: false }),
  );
  const anySignature = fc.oneof(
    signed,
    fc.tuple(scalar, scalar).map((parts) => Buffer.concat(parts)),
  );
  const property = fc.property(anySignature, fc.constantFrom(0, 1, 27, 28), (signature, v) => {
    const sent = Uint8Array.of(...signature, v);
    expect(outcome("text", sent, counted)).toEqual(outcome("text", sent));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
  expect(recovered).toBeGreaterThan(100);
});

test("where libsecp256k1 does not load, as in some bundles, nothing fails", async () => {
  vi.doMock("tiny-secp256k1", () => Promise.reject(new Error("secp256k1.wasm is missing")));
  onTestFinished(() => vi.doUnmock("tiny-secp256k1"));
  expect(await loadKeyRecovery()).toBeUndefined();
});
