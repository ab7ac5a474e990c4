// What a group's members agree on, which XMTP keeps in the extensions of the MLS group context.
import { encodeVector } from "@postern/protocol";
import { encodeRequiredCapabilities } from "ts-mls/requiredCapabilities.js";
import { decodeProto, encodeProto, fromHex, toHex } from "../bytes.ts";
import {
  ExtendedRulesSchema,
  ImmutableMetadataSchema,
  MembershipSchema,
  MutableMetadataSchema,
} from "../gen/group_pb.ts";
import {
  decodeVector,
  extensionTypes,
  findExtension,
  type MlsExtension,
  requirementsOf,
  typeOf,
} from "../mls/extensions.ts";
import { decodePolicies, encodePolicies } from "../permissions/encoding.ts";
import type { Policies } from "../permissions/policy-set.ts";

export const conversationTypes = { group: 1, dm: 2 } as const;

/** What an extended group may do differently. Fixed once the group is extended. */
export interface ExtendedRules {
  permanentCreator: boolean;
  acceptsPrivateHandshakes: boolean;
  acceptsPublicHandshakes: boolean;
  prefersPublicHandshakes: boolean;
  sendsTreeBesideWelcome: boolean;
}

export const xmtpRules: ExtendedRules = {
  permanentCreator: false,
  acceptsPrivateHandshakes: true,
  acceptsPublicHandshakes: false,
  prefersPublicHandshakes: false,
  sendsTreeBesideWelcome: false,
};

export interface Origin {
  conversationType: number;
  creator: string;
  dmMembers?: [string, string];
}

export interface Charter extends Origin {
  attributes: ReadonlyMap<string, string>;
  admins: readonly string[];
  superAdmins: readonly string[];
  /** Each inbox, and the identity update at which its installations were taken. */
  members: ReadonlyMap<string, bigint>;
  /** Installations that the identity logs call for and the tree lacks. */
  failedInstallations: readonly string[];
  policies: Policies;
  /** Only an extended group has them. */
  rules?: ExtendedRules;
}

export function readCharter(extensions: readonly MlsExtension[]): Charter {
  const required = (name: keyof typeof extensionTypes) => {
    const data = findExtension(extensions, extensionTypes[name]);
    if (!data) throw new Error(`the group lacks its ${name} extension`);
    return data;
  };
  const { admins, superAdmins, attributes } = decodeProto(
    MutableMetadataSchema,
    required("mutableMetadata"),
  );
  if (!admins || !superAdmins) throw new Error("the group lacks a list of admins");
  const { members, failedInstallations } = decodeProto(MembershipSchema, required("membership"));
  const rules = findExtension(extensions, extensionTypes.extendedRules);
  return {
    ...decodeOrigin(required("immutableMetadata")),
    attributes: new Map(attributes.map(({ key, value }) => [key, value])),
    admins: admins.inboxIds,
    superAdmins: superAdmins.inboxIds,
    members: new Map(members.map(({ inboxId, sequenceId }) => [inboxId, sequenceId])),
    failedInstallations: failedInstallations.map((id) => toHex(id)),
    policies: decodePolicies(required("permissions"), rules !== undefined),
    rules: rules && decodeProto(ExtendedRulesSchema, rules),
  };
}

function decodeOrigin(data: Uint8Array): Origin {
  const inner = decodeVector("the immutable metadata", data);
  const { conversationType, creatorInboxId, dmMembers } = decodeProto(
    ImmutableMetadataSchema,
    inner,
  );
  const origin = { conversationType, creator: creatorInboxId };
  if (!dmMembers) return origin;
  if (!dmMembers.one || !dmMembers.two) throw new Error("the DM lacks one of its two members");
  return { ...origin, dmMembers: [dmMembers.one.inboxId, dmMembers.two.inboxId] };
}

export function encodeOrigin({ conversationType, creator, dmMembers }: Origin): MlsExtension {
  const data = encodeProto(ImmutableMetadataSchema, {
    conversationType,
    creatorInboxId: creator,
    dmMembers: dmMembers && { one: { inboxId: dmMembers[0] }, two: { inboxId: dmMembers[1] } },
  });
  return { extensionType: extensionTypes.immutableMetadata, extensionData: encodeVector(data) };
}

/** Writes `after` into the extensions. What it shares with `before` is kept byte for byte. */
export function writeCharter(
  extensions: readonly MlsExtension[],
  before: Charter | undefined,
  after: Charter,
): MlsExtension[] {
  const byType = new Map(extensions.map((extension) => [typeOf(extension), extension]));
  const put = (type: number, extensionData: Uint8Array) =>
    byType.set(type, { extensionType: type, extensionData });
  const differs = (...parts: (keyof Charter)[]) => parts.some((it) => before?.[it] !== after[it]);

  if (differs("attributes", "admins", "superAdmins")) {
    put(extensionTypes.mutableMetadata, encodeMutableMetadata(after));
  }
  if (differs("members", "failedInstallations")) {
    put(extensionTypes.membership, encodeMembership(after));
  }
  if (differs("policies")) put(extensionTypes.permissions, encodePolicies(after.policies));
  if (after.rules && !before?.rules) {
    put(extensionTypes.extendedRules, encodeProto(ExtendedRulesSchema, after.rules));
    // Official clients lack this capability, which keeps them out.
    const required = requirementsOf(extensions);
    required.extensionTypes.push(extensionTypes.extendedRules);
    byType.set(extensionTypes.requiredCapabilities, {
      extensionType: "required_capabilities",
      extensionData: encodeRequiredCapabilities(required),
    });
  }
  return [...byType.values()];
}

function encodeMutableMetadata({ attributes, admins, superAdmins }: Charter): Uint8Array {
  return encodeProto(MutableMetadataSchema, {
    attributes: [...attributes].map(([key, value]) => ({ key, value })),
    admins: { inboxIds: [...admins] },
    superAdmins: { inboxIds: [...superAdmins] },
  });
}

function encodeMembership({ members, failedInstallations }: Charter): Uint8Array {
  return encodeProto(MembershipSchema, {
    members: [...members].map(([inboxId, sequenceId]) => ({ inboxId, sequenceId })),
    failedInstallations: failedInstallations.map((id) => fromHex(id)),
  });
}
