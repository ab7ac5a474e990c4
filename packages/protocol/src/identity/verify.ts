import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { IdentityError, invalidSignature, malformedUpdate } from "./errors.ts";
import { type Identifier, parseAccountId, subjectOf } from "./identifier.ts";
import { checkInstallation } from "./installation.ts";
import { checkPasskey, passkeyScalars } from "./passkey.ts";
import { signatureText } from "./text.ts";
import type {
  ContractWalletSignature,
  IdentityAction,
  IdentityUpdate,
  Signature,
} from "./update.ts";
import {
  checkDelegate,
  hashPersonalMessage,
  type RecoverKey,
  recoverDelegator,
  recoverWallet,
} from "./wallet.ts";

/** What a signature shows about its signer. */
export interface Proof {
  signer: Identifier;
  /** A contract wallet's chain, in decimal. */
  chainId?: string;
  /** Made by an XMTP v2 key on the signer's behalf. */
  isLegacy?: boolean;
  /** Stands for the signature's bytes, which official clients let an inbox use once. */
  replayKey: string;
  /**
   * Stands for what was authorised, however the signature is spelt. Anyone can respell one and so
   * change its `replayKey`; a server that refuses a repeated `grant` stops that.
   */
  grant: string;
}

export type VerifiedAction = { subject: Identifier; proof: Proof } & (
  | { type: "create"; nonce: bigint }
  | { type: "add"; newMemberProof: Proof }
  | { type: "revoke" }
  | { type: "changeRecovery" }
);

export type VerifiedUpdate = IdentityUpdate<VerifiedAction>;

export interface VerifyOptions {
  /**
   * Asks the wallet, at the given block, whether it signed `hash`. It should throw when it cannot
   * find out, since false is final. What it throws is passed on untouched.
   */
  verifyContractSignature(check: ContractWalletSignature & { hash: Uint8Array }): Promise<boolean>;
  /** Most distinct signatures to check. No limit by default. */
  maxSignatures?: number;
  /**
   * Accepts any Ed25519 signature that RFC 8032 does, in half the time. That still proves who
   * signed. A gateway must leave it off, to store nothing that official clients would refuse.
   */
  allowsTorsion?: boolean;
  recoverKey?: RecoverKey | undefined;
}

/** Checks every signature of an update, which needs no state. Throws `IdentityError`. */
export async function verifyUpdate(
  update: IdentityUpdate,
  {
    verifyContractSignature,
    maxSignatures = Infinity,
    allowsTorsion = false,
    recoverKey,
  }: VerifyOptions,
): Promise<VerifiedUpdate> {
  const text = signatureText(update);
  const onChain: ContractWalletSignature[] = [];
  let count = 0;
  const check = (signature: Signature) => {
    if (++count > maxSignatures) {
      throw malformedUpdate(`an update may hold at most ${maxSignatures} distinct signatures`);
    }
    if ("erc6492" in signature) onChain.push(signature.erc6492);
    else checkOffChain(text, signature, allowsTorsion);
  };
  const verified = attribute(update, text, check, recoverKey);

  for (const signature of onChain) {
    if (await verifyContractSignature({ ...signature, hash: hashPersonalMessage(text) })) continue;
    const { accountId, blockNumber } = signature;
    throw invalidSignature(`${accountId} does not accept its signature at block ${blockNumber}`);
  }
  return verified;
}

/** Finds the signers of an update that was verified before, without verifying it again. */
export function trustUpdate(update: IdentityUpdate): VerifiedUpdate {
  return attribute(update, signatureText(update), () => {});
}

export function proofsOf({ actions }: VerifiedUpdate): Proof[] {
  const proofs = actions.flatMap((action) =>
    action.type === "add" ? [action.proof, action.newMemberProof] : [action.proof],
  );
  return [...new Set(proofs)];
}

/** One signature often serves many actions, so each distinct one is looked at once. */
function attribute(
  update: IdentityUpdate,
  text: string,
  check: (signature: Signature) => void,
  recoverKey?: RecoverKey,
): VerifiedUpdate {
  const proofs = new Map<string, Proof>();
  const prove = (signature: Signature): Proof => {
    const key = JSON.stringify(signature, spellOut);
    let proof = proofs.get(key);
    if (!proof) {
      check(signature);
      proof = readProof(text, signature, recoverKey);
      proofs.set(key, proof);
    }
    return proof;
  };
  const actions = update.actions.map((action, index) => {
    try {
      return attributeAction(action, prove);
    } catch (error) {
      throw error instanceof IdentityError ? error.inAction(index) : error;
    }
  });
  return { ...update, actions };
}

function spellOut(_key: string, value: unknown): unknown {
  if (value instanceof Uint8Array) return bytesToHex(value);
  return typeof value === "bigint" ? String(value) : value;
}

function attributeAction(
  action: IdentityAction,
  prove: (signature: Signature) => Proof,
): VerifiedAction {
  const subject = subjectOf(action);
  if ("createInbox" in action) {
    const { nonce, initialIdentifierSignature } = action.createInbox;
    return { type: "create", subject, nonce, proof: prove(initialIdentifierSignature) };
  }
  if ("add" in action) {
    const newMemberProof = prove(action.add.newMemberSignature);
    return {
      type: "add",
      subject,
      newMemberProof,
      proof: prove(action.add.existingMemberSignature),
    };
  }
  if ("revoke" in action) {
    return { type: "revoke", subject, proof: prove(action.revoke.recoveryIdentifierSignature) };
  }
  const proof = prove(action.changeRecoveryAddress.existingRecoveryIdentifierSignature);
  return { type: "changeRecovery", subject, proof };
}

/** A plain wallet signature needs no check: a wrong one recovers to a stranger. */
function checkOffChain(text: string, signature: Signature, allowsTorsion: boolean): void {
  if ("installationKey" in signature) {
    checkInstallation(
      text,
      signature.installationKey.bytes,
      signature.installationKey.publicKey,
      allowsTorsion,
    );
  } else if ("passkey" in signature) {
    checkPasskey(text, signature.passkey);
  } else if ("delegatedErc191" in signature) {
    checkDelegate(text, signature.delegatedErc191);
  }
}

function readProof(text: string, signature: Signature, recoverKey?: RecoverKey): Proof {
  const proof = (signer: Identifier, bytes: Uint8Array, signed = text): Proof => ({
    signer,
    replayKey: digest(bytes),
    grant: digest(utf8ToBytes(`${signer.kind} ${signer.id} signed ${signed}`)),
  });

  if ("erc191" in signature) {
    const { address, normalised } = recoverWallet(text, signature.erc191.bytes, recoverKey);
    return proof({ kind: "ethereum", id: address }, normalised);
  }
  if ("installationKey" in signature) {
    const { publicKey, bytes } = signature.installationKey;
    return proof({ kind: "installation", id: bytesToHex(publicKey) }, bytes);
  }
  if ("passkey" in signature) {
    const { passkey } = signature;
    return proof({ kind: "passkey", id: bytesToHex(passkey.publicKey) }, passkeyScalars(passkey));
  }
  if ("delegatedErc191" in signature) {
    // What is spent is the wallet's signature on the key, so a legacy key signs one update.
    const { address, normalised } = recoverDelegator(signature.delegatedErc191);
    const key = bytesToHex(signature.delegatedErc191.delegatedKey.keyBytes);
    return { ...proof({ kind: "ethereum", id: address }, normalised, key), isLegacy: true };
  }
  const account = parseAccountId(signature.erc6492.accountId);
  if (!account) throw malformedUpdate("accountId must be eip155:<chain id>:<address>");
  const signer: Identifier = { kind: "ethereum", id: account.address };
  return { ...proof(signer, signature.erc6492.signature), chainId: String(account.chainId) };
}

function digest(bytes: Uint8Array): string {
  return bytesToHex(sha256(bytes));
}
