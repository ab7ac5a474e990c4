import { decodeCredential, encodeCredential, encodeVector } from "@postern/protocol";
import type { CredentialTypeName } from "ts-mls/credentialType.js";
import { generateKeyPackageWithKey } from "ts-mls/keyPackage.js";
import type { LeafNode } from "ts-mls/leafNode.js";
import type { RatchetTree } from "ts-mls/ratchetTree.js";
import { toHex, toUtf8 } from "../bytes.ts";
import type { Installation } from "../identity/installation.ts";
import { day, hour } from "../time.ts";
import type { LeafConfig } from "./config.ts";
import {
  type Extension,
  extensionsProposal,
  extensionTypes,
  toMlsExtension,
} from "./extensions.ts";
import { type Ciphersuite, ciphersuites, suiteNamed, toLibraryName } from "./suites.ts";

/** Whom a leaf says it belongs to. */
export interface Owner {
  inboxId: string;
  installationId: string;
}

export interface Leaf extends Owner {
  index: number;
  node: LeafNode;
}

const owners = new WeakMap<LeafNode, Owner>();

export function ownerOf(node: LeafNode): Owner {
  let owner = owners.get(node);
  if (!owner) {
    if (node.credential.credentialType !== "basic") throw new Error("a credential is not basic");
    const inboxId = decodeCredential(node.credential.identity);
    owner = { inboxId, installationId: toHex(node.signaturePublicKey) };
    owners.set(node, owner);
  }
  return owner;
}

export function leafAt(tree: RatchetTree, index: number): Leaf | undefined {
  const node = tree[2 * index];
  return node?.nodeType === "leaf" ? { ...ownerOf(node.leaf), index, node: node.leaf } : undefined;
}

export function leavesOf(tree: RatchetTree): Leaf[] {
  return Array.from({ length: (tree.length + 1) / 2 }, (_, index) => leafAt(tree, index)).filter(
    (leaf) => leaf !== undefined,
  );
}

export function distinct<Item>(items: Iterable<Item>): Item[] {
  return [...new Set(items)];
}

/** ts-mls names these two credential types, and spells the others in decimal. */
const namedCredentials = ["basic", "x509"];

export function credentialNames(codePoints: readonly number[] = []): CredentialTypeName[] {
  const name = (type: number) => namedCredentials[type - 1] ?? String(type);
  return distinct([1, ...codePoints]).map(name) as CredentialTypeName[];
}

export function credentialCodePoint(name: CredentialTypeName): number {
  return namedCredentials.indexOf(name) + 1 || Number(name);
}

const { requiredCapabilities, externalSenders, ...supportedExtensions } = extensionTypes;

export function makeKeyPackage(
  self: Installation,
  suite: Ciphersuite,
  { capabilities = {}, leafExtensions = [] }: LeafConfig,
  extensions: Extension[],
) {
  const seconds = (offsetMs: number) => BigInt(Math.floor((Date.now() + offsetMs) / 1000));
  const applicationId = encodeVector(toUtf8(self.inboxId));
  return suiteNamed(toLibraryName(suite)).then((implementation) =>
    generateKeyPackageWithKey(
      { credentialType: "basic", identity: encodeCredential(self.inboxId) },
      {
        versions: ["mls10"],
        ciphersuites: ciphersuites.map(toLibraryName),
        extensions: distinct([
          ...Object.values(supportedExtensions),
          ...[...extensions, ...leafExtensions].map(({ type }) => type),
          ...(capabilities.extensions ?? []),
        ]),
        proposals: distinct([extensionsProposal, ...(capabilities.proposals ?? [])]),
        credentials: credentialNames(capabilities.credentials),
      },
      // Backdated, so that someone whose clock is behind ours can use it at once.
      { notBefore: seconds(-hour), notAfter: seconds(84 * day) },
      extensions.map(toMlsExtension),
      { signKey: self.secretKey, publicKey: self.publicKey },
      implementation,
      [
        { extensionType: "application_id", extensionData: applicationId },
        ...leafExtensions.map(toMlsExtension),
      ],
    ),
  );
}
