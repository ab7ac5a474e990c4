import { equalBytes } from "@noble/curves/utils.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import type { Verify } from "../ed25519.ts";
import { readCipherSuite, verifierFor } from "./cipher-suites.ts";
import { decodeCredential } from "./credential.ts";
import { MlsError } from "./errors.ts";
import { type Extension, readExtensions } from "./extensions.ts";
import { type LeafNode, type Lifetime, readLeafNode } from "./leaf-node.ts";
import { encodeVector, formatCodePoint, Reader } from "./tls.ts";

export interface KeyPackage extends Lifetime {
  cipherSuite: number;
  /** The leaf's signature key, which names the installation. */
  installationKey: Uint8Array;
  /** As the credential claims it. */
  inboxId: string;
  initKey: Uint8Array;
  /** The package's own, not its leaf's. */
  extensions: Extension[];
}

export interface KeyPackageOptions {
  /** Milliseconds since 1970. The present by default. */
  now?: number;
  /** The platform's own Ed25519, where it is faster than the portable one. */
  verifyEd25519?: Verify;
}

interface KeyPackageStruct {
  version: number;
  cipherSuite: number;
  initKey: Uint8Array;
  leaf: LeafNode;
  extensions: Extension[];
  signedBytes: Uint8Array;
  signature: Uint8Array;
}

const basicCredential = 1;
/** Every client supports the extension types up to this one, so leaves do not list them. */
const lastDefaultExtension = 5;

export function readKeyPackage(reader: Reader): KeyPackageStruct {
  const start = reader.offset;
  return {
    version: reader.u16("key package version"),
    cipherSuite: readCipherSuite(reader),
    initKey: reader.vector("init_key"),
    leaf: readLeafNode(reader),
    extensions: readExtensions(reader, "key package"),
    signedBytes: reader.since(start),
    signature: reader.vector("key package signature"),
  };
}

/** Reads a bare key package, checking neither its signatures nor its dates. Throws `MlsError`. */
export function parseKeyPackage(bytes: Uint8Array): KeyPackage {
  return summarise(readWhole(bytes));
}

/** Reads a bare key package and checks all that a client adding it would. Throws `MlsError`. */
export function verifyKeyPackage(bytes: Uint8Array, options: KeyPackageOptions = {}): KeyPackage {
  const struct = readWhole(bytes);
  const keyPackage = summarise(struct);
  checkContents(struct);
  checkSignatures(struct, verifierFor(struct.cipherSuite, options.verifyEd25519));
  checkLifetime(keyPackage, options.now ?? Date.now());
  return keyPackage;
}

function readWhole(bytes: Uint8Array): KeyPackageStruct {
  const reader = new Reader(bytes);
  const struct = readKeyPackage(reader);
  reader.end("the key package");
  return struct;
}

function summarise(struct: KeyPackageStruct): KeyPackage {
  const { version, cipherSuite, initKey, leaf, extensions } = struct;
  if (version !== 1) throw invalid(`key package version is ${version}, not 1 (MLS 1.0)`);
  if (!leaf.lifetime) throw invalid("leaf_node_source is not key_package");
  if (leaf.credential.type !== basicCredential) {
    throw invalid(`credential_type is ${leaf.credential.type}, not 1 (basic)`);
  }
  const inboxId = decodeCredential(leaf.credential.content);
  const installationKey = leaf.signatureKey;
  return { cipherSuite, installationKey, inboxId, initKey, extensions, ...leaf.lifetime };
}

function checkContents({ initKey, leaf, extensions }: KeyPackageStruct): void {
  if (equalBytes(initKey, leaf.encryptionKey)) {
    throw invalid("init_key is the same as the leaf's encryption_key");
  }
  for (const { type } of extensions) {
    const isDefault = type >= 1 && type <= lastDefaultExtension;
    if (isDefault || leaf.supportedExtensions.has(type)) continue;
    throw invalid(`extension ${formatCodePoint(type)} is not among the leaf's capabilities`);
  }
}

function checkSignatures(struct: KeyPackageStruct, verify: Verify): void {
  const signed = [
    ["leaf node", "LeafNodeTBS", struct.leaf],
    ["key package", "KeyPackageTBS", struct],
  ] as const;
  for (const [name, label, { signedBytes, signature }] of signed) {
    if (verify(signature, labelled(label, signedBytes), struct.leaf.signatureKey)) continue;
    throw new MlsError("bad_signature", `the ${name} signature does not verify`);
  }
}

/** The `SignContent` of RFC 9420, section 5.1.2. */
function labelled(label: string, content: Uint8Array): Uint8Array {
  return concatBytes(encodeVector(utf8ToBytes(`MLS 1.0 ${label}`)), encodeVector(content));
}

function checkLifetime({ notBefore, notAfter }: Lifetime, nowMs: number): void {
  const now = BigInt(Math.floor(nowMs / 1000));
  if (now >= notAfter) {
    throw new MlsError("expired", `the key package expired ${now - notAfter} seconds ago`);
  }
  if (now < notBefore) {
    const wait = notBefore - now;
    throw new MlsError("not_yet_valid", `the key package is not valid for another ${wait} seconds`);
  }
}

function invalid(message: string): MlsError {
  return new MlsError("invalid", message);
}
