import { malformed } from "./errors.ts";
import { type Credential, readCodePoints, readCredential, readExtensions } from "./extensions.ts";
import type { Reader } from "./tls.ts";

/** Seconds since 1970. Valid from `notBefore`, up to but not including `notAfter`. */
export interface Lifetime {
  notBefore: bigint;
  notAfter: bigint;
}

export interface LeafNode {
  encryptionKey: Uint8Array;
  signatureKey: Uint8Array;
  credential: Credential;
  supportedExtensions: ReadonlySet<number>;
  /** Present exactly when the leaf's source is `key_package`. */
  lifetime: Lifetime | undefined;
  /** Everything before the signature. */
  signedBytes: Uint8Array;
  signature: Uint8Array;
}

export function readLeafNode(reader: Reader): LeafNode {
  const start = reader.offset;
  const encryptionKey = reader.vector("encryption_key");
  const signatureKey = reader.vector("signature_key");
  const credential = readCredential(reader);
  readCodePoints(reader, "capabilities.versions");
  readCodePoints(reader, "capabilities.cipher_suites");
  const supportedExtensions = readCodePoints(reader, "capabilities.extensions");
  readCodePoints(reader, "capabilities.proposals");
  readCodePoints(reader, "capabilities.credentials");
  const lifetime = readSource(reader);
  readExtensions(reader, "leaf node");
  return {
    encryptionKey,
    signatureKey,
    credential,
    supportedExtensions,
    lifetime,
    signedBytes: reader.since(start),
    signature: reader.vector("leaf node signature"),
  };
}

const sources = { keyPackage: 1, update: 2, commit: 3 };

function readSource(reader: Reader): Lifetime | undefined {
  const source = reader.u8("leaf_node_source");
  switch (source) {
    case sources.keyPackage:
      return { notBefore: reader.u64("not_before"), notAfter: reader.u64("not_after") };
    case sources.update:
      return undefined;
    case sources.commit:
      reader.vector("parent_hash");
      return undefined;
    default:
      throw malformed(`leaf_node_source is ${source}, not 1, 2 or 3`);
  }
}
