import { p256 } from "@noble/curves/nist.js";
import { parseHex } from "@postern/rpc";
import { keyPackage, randomId, tls } from "@postern/testing/mls";
import { recordedNow, recordedOutcome, recordedParams } from "@postern/testing/recorded";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MlsError, verifyKeyPackage } from "../src/index.ts";
import { damaged, outcomeOf } from "./damage.ts";

const { u16, join, vector } = tls;
const recorded = recordedParams("mls_uploadKeyPackage").map((it) => parseHex(it.keyPackage));

test("official clients' packages verify, and name their inboxes", () => {
  const inboxIds = recorded.map((bytes) => verifyKeyPackage(bytes, { now: recordedNow() }).inboxId);
  expect(new Set(inboxIds)).toEqual(new Set(recordedOutcome.inboxes.map(({ inboxId }) => inboxId)));
});

test("a suite's own signature scheme is used", () => {
  const scheme = {
    getPublicKey: (secretKey) => p256.getPublicKey(secretKey, false),
    sign: (message, secretKey) => p256.sign(message, secretKey, { format: "der" }),
  };
  expect(verifyKeyPackage(keyPackage({ cipherSuite: 2, scheme }).bytes).cipherSuite).toBe(2);
  expect(() => verifyKeyPackage(keyPackage({ cipherSuite: 2 }).bytes)).toThrow("does not verify");
});

const sameKey = vector(randomId(32));
const flipLast = (bytes) => bytes.with(bytes.length - 1, bytes.at(-1) ^ 1);
const made = (options) => keyPackage(options).bytes;

test.each([
  [
    "leaf node signature",
    "bad_signature",
    made({ fields: { leafSignature: vector(randomId(64)) } }),
  ],
  ["key package signature", "bad_signature", flipLast(made())],
  ["expired", "expired", made({ notAfter: 1000 })],
  ["not valid for another", "not_yet_valid", made({ now: Date.now() + 86_400_000 })],
  ["version is 2", "invalid", made({ fields: { version: u16(2) } })],
  ["the same as", "invalid", made({ fields: { initKey: sameKey, encryptionKey: sameKey } })],
  ["not among", "invalid", made({ fields: { extensions: vector(u16(0xf123), vector()) } })],
  ["not 1 (basic)", "invalid", made({ fields: { credential: join(u16(2), vector()) } })],
  ["cipher_suite", "malformed", made({ cipherSuite: 99 })],
  ["the key package", "malformed", join(made(), u16(0))],
])("a refusal says: %s", (fault, reason, bytes) => {
  const error = { reason, message: expect.stringContaining(fault) };
  expect(() => verifyKeyPackage(bytes)).toThrow(expect.objectContaining(error));
});

test("a key that anyone can sign for is refused, even if the platform would take it", () => {
  const identityPoint = Uint8Array.of(1, ...new Uint8Array(31));
  const scheme = {
    getPublicKey: () => identityPoint,
    sign: () => join(identityPoint, new Uint8Array(32)),
  };
  for (const verifyEd25519 of [undefined, () => true]) {
    expect(() => verifyKeyPackage(made({ scheme }), { verifyEd25519 })).toThrow("does not verify");
  }
});

test("no damaged package verifies, and each is refused by name", async () => {
  const now = recordedNow();
  const samples = [recorded[0], made({ now })];
  const isChanged = (bytes) => samples.every((sample) => Buffer.compare(sample, bytes) !== 0);
  const outcomes = new Set();
  const run = async (bytes) =>
    void outcomes.add(await outcomeOf(MlsError, () => verifyKeyPackage(bytes, { now })));
  await fc.assert(fc.asyncProperty(damaged(samples).filter(isChanged), run), {
    seed: 1,
    numRuns: 2000,
  });
  expect([...outcomes]).toEqual(expect.arrayContaining(["bad_signature", "malformed"]));
  expect([...outcomes]).not.toContain("accepted");
});
