import type { IdentifierKind, IdentityUpdate } from "@postern/protocol";
import {
  address,
  bytes,
  type Codec,
  codec,
  inboxId,
  list,
  oneOf,
  optional,
  Refusal,
  readBytes,
  struct,
  toHex,
  toHexDigits,
  uint64,
} from "@postern/rpc";
import * as z from "zod";

/** An official client revokes each of an inbox's installations in an action of its own. */
export const maxActions = 1024;

type Shape = Record<string, z.ZodType>;
type OneKey<Of> = { [Key in keyof Of]-?: Record<Key, NonNullable<Of[Key]>> }[keyof Of];

/** An object with exactly one of some fields, which is how JSON spells a protobuf `oneof`. */
function exactlyOne<Fields extends Shape>(fields: Fields) {
  const names = Object.keys(fields);
  const partial = Object.fromEntries(
    Object.entries(fields).map(([name, field]) => [name, optional(field)]),
  );
  const schema: z.ZodType = struct(partial)
    .meta({ minProperties: 1 })
    .transform((value, context) => {
      const given = Object.entries(value).filter(([, field]) => field !== undefined);
      if (given.length === 1) return Object.fromEntries(given);
      const message = `must have exactly one of ${names.join(", ")}`;
      context.issues.push({ code: "custom", message, input: value });
      return z.NEVER;
    });
  return schema as Codec<
    OneKey<{ [Name in keyof Fields]: z.output<Fields[Name]> }>,
    OneKey<{ [Name in keyof Fields]: z.input<Fields[Name]> }>
  >;
}

const passkeyLengths = [33, 65];

/** An address, or a passkey's SEC1 public key, as lower-case `0x` hex. */
export const publicIdentifier = codec<string, string | Uint8Array>(
  { title: "identifier", type: "string", pattern: "^(0x)?([0-9a-fA-F]{2})+$" },
  (value) => {
    const data = readBytes(value);
    if (data instanceof Refusal) return data;
    if (data.length === 20 || passkeyLengths.includes(data.length)) return toHex(data);
    return new Refusal(
      `must be a 20-byte address or a 33- or 65-byte passkey key, got ${data.length} bytes`,
    );
  },
);

/** Spells an identifier as signed texts do, once its kind is known. */
function spell(
  field: string,
  text: string,
  kind: IdentifierKind,
  context: z.core.$RefinementCtx,
): string {
  const data = readBytes(text);
  if (!(data instanceof Refusal)) {
    if (kind === "ethereum" && data.length === 20) return toHex(data);
    if (kind === "passkey" && passkeyLengths.includes(data.length)) return toHexDigits(data);
  }
  const expected = kind === "ethereum" ? "a 20-byte address" : "a 33- or 65-byte passkey key";
  const message = `must be ${expected} in hex, since its kind is "${kind}"`;
  context.issues.push({ code: "custom", message, path: [field], input: text });
  return z.NEVER;
}

const identifierKind = optional(oneOf("ethereum", "passkey")).transform(
  (kind) => kind ?? "ethereum",
);
const relyingParty = optional(z.string());
const compact = (object: typeof struct) => object({ bytes: bytes(), recovery: z.uint32() });

function signatureSchema(object: typeof struct, accountId: Codec<string, string>) {
  return exactlyOne({
    erc191: object({ bytes: bytes() }),
    erc6492: object({ accountId, blockNumber: uint64, signature: bytes() }),
    installationKey: object({ bytes: bytes(), publicKey: bytes() }),
    delegatedErc191: object({
      delegatedKey: object({
        keyBytes: bytes(),
        signature: exactlyOne({
          ecdsaCompact: compact(object),
          walletEcdsaCompact: compact(object),
        }),
      }),
      signature: object({ bytes: bytes() }),
    }),
    passkey: object({
      publicKey: bytes(),
      signature: bytes(),
      authenticatorData: bytes(),
      clientDataJson: bytes(),
    }),
  });
}

const accountIdPattern = /^eip155:0*(\d{1,20}):(?:0x)?([0-9a-f]{40})$/i;

/** Official clients match a chain id as text, so only its plain spelling may enter a log. */
const accountId = codec<string, string>(
  { title: "accountId", type: "string", pattern: "^eip155:[0-9]+:(0x)?[0-9a-fA-F]{40}$" },
  (value) => {
    const [, chain, digits] = (typeof value === "string" && accountIdPattern.exec(value)) || [];
    return digits
      ? `eip155:${chain}:0x${digits.toLowerCase()}`
      : new Refusal("must be eip155:<chain id>:<address>");
  },
);

function actionFields<Member extends z.ZodType>(
  signature: ReturnType<typeof signatureSchema>,
  member: Member,
) {
  return {
    createInbox: {
      initialIdentifier: z.string(),
      nonce: uint64,
      initialIdentifierSignature: signature,
      initialIdentifierKind: identifierKind,
      relyingParty,
    },
    add: {
      newMemberIdentifier: member,
      existingMemberSignature: signature,
      newMemberSignature: signature,
      relyingParty,
    },
    revoke: { memberToRevoke: member, recoveryIdentifierSignature: signature },
    changeRecoveryAddress: {
      newRecoveryIdentifier: z.string(),
      existingRecoveryIdentifierSignature: signature,
      newRecoveryIdentifierKind: identifierKind,
      relyingParty,
    },
  };
}

const sent = actionFields(
  signatureSchema(struct, accountId),
  exactlyOne({
    ethereumAddress: address,
    installationPublicKey: bytes({ length: 32 }),
    passkey: struct({ key: bytes({ min: 33, max: 65 }), relyingParty }),
  }),
);

const sentAction = exactlyOne({
  createInbox: struct(sent.createInbox).transform((action, context) => {
    const { initialIdentifier: text, initialIdentifierKind: kind } = action;
    return { ...action, initialIdentifier: spell("initialIdentifier", text, kind, context) };
  }),
  add: struct(sent.add),
  revoke: struct(sent.revoke),
  changeRecoveryAddress: struct(sent.changeRecoveryAddress).transform((action, context) => {
    const { newRecoveryIdentifier: text, newRecoveryIdentifierKind: kind } = action;
    return {
      ...action,
      newRecoveryIdentifier: spell("newRecoveryIdentifier", text, kind, context),
    };
  }),
});

/**
 * An update to publish. Identifiers are put in the spelling that signed texts use: to official
 * clients a mixed-case address is a different one, which could never sign again.
 */
export const updateParam = struct({
  actions: list(sentAction, { max: maxActions }),
  clientTimestampNs: uint64,
  inboxId,
}) satisfies z.ZodType<IdentityUpdate>;

// Results pass over unknown fields, which z.object does and its type cannot be made to say.
const lenient = z.object as unknown as typeof struct;

const logged = actionFields(
  signatureSchema(lenient, z.string()),
  exactlyOne({
    ethereumAddress: z.string(),
    installationPublicKey: bytes(),
    passkey: z.object({ key: bytes(), relyingParty }),
  }),
);

/** An update from a log, untouched: an imported one may have been signed in any spelling. */
export const loggedUpdate = z.object({
  actions: z.array(
    exactlyOne({
      createInbox: z.object(logged.createInbox),
      add: z.object(logged.add),
      revoke: z.object(logged.revoke),
      changeRecoveryAddress: z.object(logged.changeRecoveryAddress),
    }),
  ),
  clientTimestampNs: uint64,
  inboxId: z.string(),
});
