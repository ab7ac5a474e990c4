// Fetches and checks the key packages of installations that are to be added.
import { verifyKeyPackage } from "@postern/protocol";
import { decodeKeyPackage, type KeyPackage } from "ts-mls/keyPackage.js";
import type { RequiredCapabilities } from "ts-mls/requiredCapabilities.js";
import { decodeProto, fromHex, toHex } from "../bytes.ts";
import { ed25519 } from "../crypto/primitives.ts";
import { describeError, hasReason, MessagingError } from "../errors.ts";
import type { Gateway } from "../gateway.ts";
import {
  AlternateKeyPackagesSchema,
  PointerSupportSchema,
  WrapperKeySchema,
} from "../gen/welcome_pb.ts";
import {
  decodeWhole,
  extensionTypes,
  findExtension,
  findUnmet,
  requirementsOf,
  typeOf,
} from "../mls/extensions.ts";
import type { Owner } from "../mls/leaves.ts";
import type { MlsState } from "../mls/state.ts";
import { fromLibraryName } from "../mls/suites.ts";
import type { Recipient } from "../welcomes/send.ts";
import { chachaAead, checkWrapperKey, xwingAlgorithm } from "../welcomes/wrapping.ts";
import type { FailedInstallation } from "./records.ts";

export interface Candidate extends Owner {
  keyPackage: KeyPackage;
  recipient: Recipient;
}

export interface Rejected extends FailedInstallation {
  /** Its package is sound, but lacks something that the group requires. */
  isIncompatible: boolean;
}

export async function findCandidates(gateway: Gateway, state: MlsState, owners: readonly Owner[]) {
  const published = await gateway.lookUp(
    owners.map(({ installationId }) => fromHex(installationId)),
    async ({ mls }, installationKeys) =>
      (await mls.fetchKeyPackages({ installationKeys })).keyPackages,
  );
  const { cipherSuite, extensions } = state.groupContext;
  const required = requirementsOf(extensions);
  const usable: Candidate[] = [];
  const rejected: Rejected[] = [];
  for (const [index, owner] of owners.entries()) {
    try {
      const bytes = published[index];
      if (!bytes) throw new Error("it has published no key package");
      const main = readKeyPackage(bytes, owner);
      const keyPackage = chooseSuite(main, owner, cipherSuite);
      checkCapabilities(keyPackage, required);
      usable.push({ ...owner, keyPackage, recipient: toRecipient(main) });
    } catch (error) {
      const isIncompatible = hasReason(error, "incompatible_member");
      rejected.push({ ...owner, reason: describeError(error), isIncompatible });
    }
  }
  return { usable, rejected };
}

function readKeyPackage(bytes: Uint8Array, { inboxId, installationId }: Owner): KeyPackage {
  const claims = verifyKeyPackage(bytes, { verifyEd25519: ed25519.verify });
  if (claims.inboxId !== inboxId || toHex(claims.installationKey) !== installationId) {
    throw new Error("its key package belongs to another");
  }
  return decodeWhole("its key package", decodeKeyPackage, bytes);
}

function incompatible(what: string): MessagingError {
  return new MessagingError("incompatible_member", `it does not support ${what}`);
}

function chooseSuite(main: KeyPackage, owner: Owner, suite: KeyPackage["cipherSuite"]) {
  if (main.cipherSuite === suite) return main;
  const data = findExtension(main.extensions, extensionTypes.alternateKeyPackages);
  for (const bytes of data ? decodeProto(AlternateKeyPackagesSchema, data).keyPackages : []) {
    const alternate = readKeyPackage(bytes, owner);
    if (alternate.cipherSuite === suite) return alternate;
  }
  throw incompatible(`the ciphersuite ${fromLibraryName(suite)}`);
}

function checkCapabilities({ leafNode }: KeyPackage, required: RequiredCapabilities): void {
  const unmet = findUnmet(required, leafNode);
  if (unmet) throw incompatible(unmet);
  // ts-mls would refuse the whole commit over this one leaf.
  const own = { extensionTypes: leafNode.extensions.map(typeOf), proposalTypes: [] };
  const unlisted = findUnmet({ ...own, credentialTypes: ["basic"] }, leafNode);
  if (unlisted) throw new Error(`its leaf uses ${unlisted} without listing it`);
}

function toRecipient({ extensions, initKey, leafNode }: KeyPackage): Recipient {
  const installationKey = leafNode.signaturePublicKey;
  const wrapperData = findExtension(extensions, extensionTypes.wrapperKey);
  const offered = wrapperData && decodeProto(WrapperKeySchema, wrapperData);
  if (offered?.algorithm !== xwingAlgorithm) {
    return { installationKey, wrapper: "curve25519", publicKey: initKey, takesPointers: false };
  }
  checkWrapperKey(offered.publicKey);
  const pointerData = findExtension(extensions, extensionTypes.pointerSupport);
  const aeadTypes = pointerData ? decodeProto(PointerSupportSchema, pointerData).aeadTypes : [];
  const takesPointers = aeadTypes.includes(chachaAead);
  return { installationKey, wrapper: "xwing", publicKey: offered.publicKey, takesPointers };
}
