import { randomBytes } from "node:crypto";
import { ed25519 } from "@noble/curves/ed25519.js";
import { type ContentType, encodeCredential, encodeVector } from "@postern/protocol";
import { concatBytes, numberToBytes } from "viem";

const uint = (size: number) => (value: number | bigint) => numberToBytes(value, { size });

/** The pieces of the TLS presentation language, for spelling out MLS structures. */
export const tls = {
  u8: uint(1),
  u16: uint(2),
  u32: uint(4),
  u64: uint(8),
  join: (...parts: Uint8Array[]) => concatBytes(parts),
  vector: (...parts: Uint8Array[]) => encodeVector(concatBytes(parts)),
};
const { u8, u16, u64, join, vector } = tls;

export function randomId(length: number): Uint8Array {
  return new Uint8Array(randomBytes(length));
}

export const randomGroupId = (): Uint8Array => randomId(16);

export interface MessageOptions {
  contentType?: ContentType;
  epoch?: bigint;
  /** Stands in for the ciphertext. Random by default, so that no two messages are the same. */
  payload?: Uint8Array;
}

const contentTypes = { application: 1, proposal: 2, commit: 3 };

/** A `PrivateMessage` that parses, though nobody can decrypt it. */
export function groupMessage(groupId: Uint8Array, options: MessageOptions = {}): Uint8Array {
  const { contentType = "application", epoch = 0n, payload = randomId(32) } = options;
  const header = join(u16(1), u16(2), vector(groupId), u64(epoch), u8(contentTypes[contentType]));
  return join(header, vector(), vector(new Uint8Array(28)), vector(payload));
}

export interface KeyPackageOptions {
  /** The installation's secret key. Random by default. */
  secretKey?: Uint8Array;
  inboxId?: string;
  /** Milliseconds. The package is valid from an hour before this until 84 days after. */
  now?: number;
  /** Seconds. */
  notBefore?: number;
  notAfter?: number;
  cipherSuite?: number;
  /** The suite's signature scheme, if not Ed25519. */
  scheme?: {
    getPublicKey(secretKey: Uint8Array): Uint8Array;
    sign(message: Uint8Array, secretKey: Uint8Array): Uint8Array;
  };
  /** Encoded fields that replace the sound ones before signing. */
  fields?: Partial<Record<KeyPackageField, Uint8Array>>;
}

type KeyPackageField =
  | "version"
  | "initKey"
  | "encryptionKey"
  | "credential"
  | "source"
  | "leafExtensions"
  | "leafSignature"
  | "extensions";

/** A signed, last-resort key package. Its HPKE keys are random bytes. */
export function keyPackage(options: KeyPackageOptions = {}): {
  bytes: Uint8Array;
  installationKey: Uint8Array;
} {
  const { secretKey = randomId(32), inboxId = "00".repeat(32), now = Date.now() } = options;
  const { cipherSuite = 3, scheme = ed25519, fields = {} } = options;
  const seconds = Math.floor(now / 1000);
  const { notBefore = seconds - 3600, notAfter = seconds + 84 * 86_400 } = options;
  const installationKey = scheme.getPublicKey(secretKey);
  const sign = (label: string, content: Uint8Array) => {
    const labelled = join(vector(new TextEncoder().encode(`MLS 1.0 ${label}`)), vector(content));
    return vector(scheme.sign(labelled, secretKey));
  };

  const lastResort = u16(0x000a);
  const leaf = join(
    fields.encryptionKey ?? vector(randomId(32)),
    vector(installationKey),
    fields.credential ?? join(u16(1), vector(encodeCredential(inboxId))),
    // Capabilities: versions, suites, extensions, proposals and credentials.
    join(vector(u16(1)), vector(u16(cipherSuite)), vector(lastResort), vector(), vector(u16(1))),
    fields.source ?? join(u8(1), u64(notBefore), u64(notAfter)),
    fields.leafExtensions ?? vector(),
  );
  const content = join(
    fields.version ?? u16(1),
    u16(cipherSuite),
    fields.initKey ?? vector(randomId(32)),
    leaf,
    fields.leafSignature ?? sign("LeafNodeTBS", leaf),
    fields.extensions ?? vector(lastResort, vector()),
  );
  return { bytes: join(content, sign("KeyPackageTBS", content)), installationKey };
}
