// An identity update as plain data: the shape that the `identity` methods take and return.

export type IdentifierKind = "ethereum" | "passkey";

export type MemberIdentifier =
  | { ethereumAddress: string }
  | { installationPublicKey: Uint8Array }
  | { passkey: { key: Uint8Array; relyingParty?: string } };

export interface ContractWalletSignature {
  /** CAIP-10: `eip155:<chain id>:<address>`. */
  accountId: string;
  blockNumber: bigint;
  signature: Uint8Array;
}

export interface PasskeySignature {
  publicKey: Uint8Array;
  signature: Uint8Array;
  authenticatorData: Uint8Array;
  clientDataJson: Uint8Array;
}

interface CompactSignature {
  bytes: Uint8Array;
  recovery: number;
}

export interface DelegatedSignature {
  delegatedKey: {
    keyBytes: Uint8Array;
    signature: { ecdsaCompact: CompactSignature } | { walletEcdsaCompact: CompactSignature };
  };
  signature: { bytes: Uint8Array };
}

export type Signature =
  | { erc191: { bytes: Uint8Array } }
  | { erc6492: ContractWalletSignature }
  | { installationKey: { bytes: Uint8Array; publicKey: Uint8Array } }
  | { delegatedErc191: DelegatedSignature }
  | { passkey: PasskeySignature };

interface Create {
  /** A lower-case address, or a passkey's public key as hex without `0x`. */
  initialIdentifier: string;
  initialIdentifierKind: IdentifierKind;
  nonce: bigint;
  relyingParty?: string;
}

interface Add {
  newMemberIdentifier: MemberIdentifier;
  relyingParty?: string;
}

interface Revoke {
  memberToRevoke: MemberIdentifier;
}

interface ChangeRecovery {
  /** Spelt as `initialIdentifier` is. */
  newRecoveryIdentifier: string;
  newRecoveryIdentifierKind: IdentifierKind;
  relyingParty?: string;
}

export type UnsignedAction =
  | { createInbox: Create }
  | { add: Add }
  | { revoke: Revoke }
  | { changeRecoveryAddress: ChangeRecovery };

export type IdentityAction =
  | { createInbox: Create & { initialIdentifierSignature: Signature } }
  | { add: Add & { existingMemberSignature: Signature; newMemberSignature: Signature } }
  | { revoke: Revoke & { recoveryIdentifierSignature: Signature } }
  | { changeRecoveryAddress: ChangeRecovery & { existingRecoveryIdentifierSignature: Signature } };

export interface IdentityUpdate<Action = IdentityAction> {
  actions: Action[];
  clientTimestampNs: bigint;
  inboxId: string;
}
