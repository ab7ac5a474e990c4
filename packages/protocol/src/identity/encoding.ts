import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import * as proto from "../gen/associations_pb.ts";
import { malformedUpdate } from "./errors.ts";
import type {
  DelegatedSignature,
  IdentifierKind,
  IdentityAction,
  IdentityUpdate,
  MemberIdentifier,
  Signature,
} from "./update.ts";

const kindNumbers = { ethereum: 1, passkey: 2 };

/** The update as XMTP's `IdentityUpdate` protobuf. Equal updates give equal bytes. */
export function encodeIdentityUpdate(update: IdentityUpdate): Uint8Array {
  const actions = update.actions.map((action) => ({ kind: actionToProto(action) }));
  const message = create(proto.IdentityUpdateSchema, { ...update, actions });
  return toBinary(proto.IdentityUpdateSchema, message);
}

/** Reads XMTP's `IdentityUpdate` protobuf. Throws `IdentityError` if a part is missing. */
export function decodeIdentityUpdate(bytes: Uint8Array): IdentityUpdate {
  const { actions, clientTimestampNs, inboxId } = readMessage(bytes);
  return { actions: actions.map(actionFromProto), clientTimestampNs, inboxId };
}

function readMessage(bytes: Uint8Array): proto.IdentityUpdate {
  try {
    // A plain view, so that the fields are not Buffers when the input is one.
    const view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    return fromBinary(proto.IdentityUpdateSchema, view, { readUnknownFields: false });
  } catch {
    throw malformedUpdate("the bytes are not an IdentityUpdate protobuf");
  }
}

function actionToProto(
  action: IdentityAction,
): MessageInitShape<typeof proto.IdentityActionSchema>["kind"] {
  if ("createInbox" in action) {
    const { initialIdentifierKind, initialIdentifierSignature } = action.createInbox;
    const value = {
      ...action.createInbox,
      initialIdentifierKind: kindNumbers[initialIdentifierKind],
      initialIdentifierSignature: signatureToProto(initialIdentifierSignature),
    };
    return { case: "createInbox", value };
  }
  if ("add" in action) {
    const value = {
      ...action.add,
      newMemberIdentifier: memberToProto(action.add.newMemberIdentifier),
      existingMemberSignature: signatureToProto(action.add.existingMemberSignature),
      newMemberSignature: signatureToProto(action.add.newMemberSignature),
    };
    return { case: "add", value };
  }
  if ("revoke" in action) {
    const value = {
      memberToRevoke: memberToProto(action.revoke.memberToRevoke),
      recoveryIdentifierSignature: signatureToProto(action.revoke.recoveryIdentifierSignature),
    };
    return { case: "revoke", value };
  }
  const change = action.changeRecoveryAddress;
  const value = {
    ...change,
    newRecoveryIdentifierKind: kindNumbers[change.newRecoveryIdentifierKind],
    existingRecoveryIdentifierSignature: signatureToProto(
      change.existingRecoveryIdentifierSignature,
    ),
  };
  return { case: "changeRecoveryAddress", value };
}

function memberToProto(member: MemberIdentifier): proto.MemberIdentifier {
  return create(proto.MemberIdentifierSchema, { kind: toOneof(member) });
}

function signatureToProto(signature: Signature): proto.Signature {
  if (!("delegatedErc191" in signature)) {
    return create(proto.SignatureSchema, { kind: toOneof(signature) });
  }
  const delegated = signature.delegatedErc191;
  const { keyBytes, signature: vouching } = delegated.delegatedKey;
  const value = {
    ...delegated,
    delegatedKey: { keyBytes, signature: { kind: toOneof(vouching) } },
  };
  return create(proto.SignatureSchema, { kind: { case: "delegatedErc191", value } });
}

type Oneof<Union> = Union extends unknown
  ? { case: keyof Union; value: Union[keyof Union] }
  : never;

/** `{ erc191: x }` as `{ case: "erc191", value: x }`. */
function toOneof<Union extends object>(union: Union): Oneof<Union> {
  const [name, value] = Object.entries(union)[0] ?? [];
  return { case: name, value } as Oneof<Union>;
}

function actionFromProto({ kind }: proto.IdentityAction): IdentityAction {
  switch (kind.case) {
    case "createInbox":
      return {
        createInbox: {
          initialIdentifier: kind.value.initialIdentifier,
          nonce: kind.value.nonce,
          initialIdentifierSignature: signatureFromProto(kind.value.initialIdentifierSignature),
          initialIdentifierKind: kindFromProto(kind.value.initialIdentifierKind),
          ...relyingPartyOf(kind.value),
        },
      };
    case "add":
      return {
        add: {
          newMemberIdentifier: memberFromProto(kind.value.newMemberIdentifier),
          existingMemberSignature: signatureFromProto(kind.value.existingMemberSignature),
          newMemberSignature: signatureFromProto(kind.value.newMemberSignature),
          ...relyingPartyOf(kind.value),
        },
      };
    case "revoke":
      return {
        revoke: {
          memberToRevoke: memberFromProto(kind.value.memberToRevoke),
          recoveryIdentifierSignature: signatureFromProto(kind.value.recoveryIdentifierSignature),
        },
      };
    case "changeRecoveryAddress":
      return {
        changeRecoveryAddress: {
          newRecoveryIdentifier: kind.value.newRecoveryIdentifier,
          existingRecoveryIdentifierSignature: signatureFromProto(
            kind.value.existingRecoveryIdentifierSignature,
          ),
          newRecoveryIdentifierKind: kindFromProto(kind.value.newRecoveryIdentifierKind),
          ...relyingPartyOf(kind.value),
        },
      };
    default:
      throw malformedUpdate("an action is empty or of an unknown kind");
  }
}

function kindFromProto(kind: number): IdentifierKind {
  return kind === kindNumbers.passkey ? "passkey" : "ethereum";
}

function relyingPartyOf({ relyingParty }: { relyingParty?: string }): { relyingParty?: string } {
  return relyingParty === undefined ? {} : { relyingParty };
}

function memberFromProto(member: proto.MemberIdentifier | undefined): MemberIdentifier {
  const kind = member?.kind;
  switch (kind?.case) {
    case "ethereumAddress":
      return { ethereumAddress: kind.value };
    case "installationPublicKey":
      return { installationPublicKey: kind.value };
    case "passkey":
      return { passkey: { key: kind.value.key, ...relyingPartyOf(kind.value) } };
    default:
      throw malformedUpdate("a member identifier is missing or of an unknown kind");
  }
}

function signatureFromProto(signature: proto.Signature | undefined): Signature {
  const kind = signature?.kind;
  switch (kind?.case) {
    case "erc191":
      return { erc191: fieldsOf(kind.value) };
    case "erc6492":
      return { erc6492: fieldsOf(kind.value) };
    case "installationKey":
      return { installationKey: fieldsOf(kind.value) };
    case "passkey":
      return { passkey: fieldsOf(kind.value) };
    case "delegatedErc191":
      return { delegatedErc191: delegatedFromProto(kind.value) };
    default:
      throw malformedUpdate("a signature is missing or of an unknown kind");
  }
}

function delegatedFromProto(delegated: proto.DelegatedSignature): DelegatedSignature {
  const { delegatedKey, signature } = delegated;
  const vouching = delegatedKey?.signature?.kind;
  if (!delegatedKey || !signature || !vouching?.case) {
    throw malformedUpdate("a delegated signature lacks its key or one of its two signatures");
  }
  const compact = fieldsOf(vouching.value);
  return {
    delegatedKey: {
      keyBytes: delegatedKey.keyBytes,
      signature:
        vouching.case === "ecdsaCompact"
          ? { ecdsaCompact: compact }
          : { walletEcdsaCompact: compact },
    },
    signature: fieldsOf(signature),
  };
}

function fieldsOf<Of extends { $typeName: string }>({ $typeName: _, ...fields }: Of) {
  return fields;
}
