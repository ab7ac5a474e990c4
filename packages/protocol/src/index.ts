export type { Verify } from "./ed25519.ts";
export { decodeIdentityUpdate, encodeIdentityUpdate } from "./identity/encoding.ts";
export { IdentityError, type IdentityFault } from "./identity/errors.ts";
export {
  type Account,
  deriveInboxId,
  type Identifier,
  type MemberKind,
  parseAccountId,
} from "./identity/identifier.ts";
export { signAsInstallation } from "./identity/installation.ts";
export { applyUpdate, type InboxState, type Member } from "./identity/state.ts";
export { signatureText } from "./identity/text.ts";
export type * from "./identity/update.ts";
export * from "./identity/verify.ts";
export { hashPersonalMessage, type RecoverKey, recoverWallet } from "./identity/wallet.ts";
export { decodeCredential, encodeCredential } from "./mls/credential.ts";
export { MlsError, type MlsFault } from "./mls/errors.ts";
export { type ContentType, type Framing, parseFraming } from "./mls/framing.ts";
export {
  type KeyPackage,
  type KeyPackageOptions,
  parseKeyPackage,
  verifyKeyPackage,
} from "./mls/key-package.ts";
export { encodeVector } from "./mls/tls.ts";
