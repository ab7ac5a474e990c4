// Makes a new group, as a draft that holds its first commit.
import { createGroup } from "ts-mls/clientState.js";
import { encodeExternalSenders } from "ts-mls/externalSender.js";
import { encodeRequiredCapabilities } from "ts-mls/requiredCapabilities.js";
import { randomBytes, toHex } from "../bytes.ts";
import type { Context } from "../context.ts";
import { type CreateConfig, joinPartOf } from "../mls/config.ts";
import {
  extensionsProposal,
  extensionTypes,
  lastDefault,
  type MlsExtension,
  toMlsExtension,
} from "../mls/extensions.ts";
import { credentialNames, distinct, makeKeyPackage } from "../mls/leaves.ts";
import { toClientConfig } from "../mls/state.ts";
import { suiteNamed, toLibraryName, xmtpSuite } from "../mls/suites.ts";
import { needsExtendedGroup, type Policies, presetPolicies } from "../permissions/policy-set.ts";
import { nowNs } from "../time.ts";
import {
  type Charter,
  conversationTypes,
  type ExtendedRules,
  encodeOrigin,
  writeCharter,
} from "./charter.ts";
import { noteEpoch } from "./commit-log.ts";
import { Draft } from "./draft.ts";
import { firstEpoch } from "./epochs.ts";
import { commitLogSignerField, fields } from "./fields.ts";
import { handshakeRules } from "./handshakes.ts";
import { seal } from "./seal.ts";

export interface Founding {
  groupId?: Uint8Array;
  /** Makes it a DM. */
  peer?: string;
  members: string[];
  attributes: [wireName: string, value: string][];
  policies: Policies;
  config: CreateConfig;
  permanentCreator?: boolean;
  extended?: boolean;
}

export const firstIntentNumber = 1;
const xmtpIdLength = 16;
const xmtpRequirements: number[] = [
  extensionTypes.membership,
  extensionTypes.mutableMetadata,
  extensionTypes.permissions,
  extensionTypes.immutableMetadata,
  extensionTypes.lastResort,
  extensionTypes.applicationId,
];

/** Nothing is stored until the draft is saved, so a group that cannot be made leaves no trace. */
export async function foundGroup(context: Context, founding: Founding): Promise<Draft> {
  const { self } = context;
  const { groupId = randomBytes(xmtpIdLength), peer, config } = founding;
  const charter = firstCharter(self.inboxId, founding);
  const fixed = [encodeOrigin(charter), ...configuredExtensions(config)];
  const suite = config.ciphersuite ?? xmtpSuite;
  const { publicPackage, privatePackage } = await makeKeyPackage(
    self,
    suite,
    creatorLeaf(context, config),
    [],
  );
  const joinConfig = joinPartOf(config);
  const state = await createGroup(
    groupId,
    publicPackage,
    privatePackage,
    writeCharter(fixed, undefined, charter),
    await suiteNamed(toLibraryName(suite)),
    toClientConfig(joinConfig),
  );

  const id = toHex(groupId);
  const about = { id, conversationId: id, peer, createdNs: nowNs(), addedBy: self.inboxId };
  const record = { ...about, ...firstEpoch(state, joinConfig) };
  const draft = new Draft(context, { record, progress: { cursor: 0n, lastMessageNs: 0n }, state });
  noteEpoch(draft, 0n, state);
  const action = { kind: "members" as const, add: founding.members, remove: [] };
  draft.putIntent({ number: firstIntentNumber, action, sealed: await seal(draft, action) });
  return draft;
}

function firstCharter(creator: string, founding: Founding): Charter {
  const { peer, policies } = founding;
  const blank = [
    fields.name,
    fields.description,
    fields.imageUrl,
    ...(peer ? [] : [fields.appData]),
  ];
  return {
    conversationType: peer ? conversationTypes.dm : conversationTypes.group,
    creator,
    dmMembers: peer ? [creator, peer] : undefined,
    attributes: new Map([
      ...blank.map((wireName) => [wireName, ""] as const),
      [commitLogSignerField, toHex(randomBytes(32))],
      ...founding.attributes,
    ]),
    admins: [],
    superAdmins: peer ? [] : [creator],
    members: new Map([[creator, 0n]]),
    failedInstallations: [],
    policies,
    rules: needsExtension(founding) ? rulesFor(founding) : undefined,
  };
}

/** Whether anything asked for is beyond what official clients can follow. */
function needsExtension({ config, groupId, peer, policies, ...options }: Founding): boolean {
  const { extensions = [], proposals = [], credentials = [] } = config.requiredCapabilities ?? {};
  return [
    options.extended,
    options.permanentCreator,
    !peer && needsExtendedGroup(presetPolicies("default"), policies),
    groupId && groupId.length !== xmtpIdLength,
    (config.ciphersuite ?? xmtpSuite) !== xmtpSuite,
    (config.wireFormat ?? "ciphertext") !== "ciphertext",
    config.ratchetTreeExtension === false,
    config.externalSenders?.length,
    config.groupContextExtensions?.length,
    extensions.some((type) => type > lastDefault.extension && !xmtpRequirements.includes(type)),
    proposals.some((type) => type > lastDefault.proposal),
    credentialNames(credentials).length > 1,
  ].some(Boolean);
}

function rulesFor({ config, permanentCreator = false }: Founding): ExtendedRules {
  return {
    permanentCreator,
    ...handshakeRules(config.wireFormat ?? "ciphertext"),
    sendsTreeBesideWelcome: config.ratchetTreeExtension === false,
  };
}

function ownRequirements({ requiredCapabilities = {}, groupContextExtensions = [] }: CreateConfig) {
  const { extensions = [], proposals = [], credentials = [] } = requiredCapabilities;
  const types = [...extensions, ...groupContextExtensions.map(({ type }) => type)];
  return { extensions: types, proposals, credentials };
}

function configuredExtensions(config: CreateConfig): MlsExtension[] {
  const { externalSenders = [], groupContextExtensions = [] } = config;
  const { extensions, proposals, credentials } = ownRequirements(config);
  const required = encodeRequiredCapabilities({
    extensionTypes: distinct([...xmtpRequirements, ...extensions]),
    proposalTypes: distinct([extensionsProposal, ...proposals]),
    credentialTypes: credentialNames(credentials),
  });
  const senders = externalSenders.map(({ signatureKey, identity }) => ({
    signaturePublicKey: signatureKey,
    credential: { credentialType: "basic" as const, identity },
  }));
  const sendersExtension: MlsExtension = {
    extensionType: "external_senders",
    extensionData: encodeExternalSenders(senders),
  };
  return [
    { extensionType: "required_capabilities", extensionData: required },
    ...(senders.length > 0 ? [sendersExtension] : []),
    ...groupContextExtensions.map(toMlsExtension),
  ];
}

/** The creator supports whatever its key packages do, and whatever it requires of others. */
function creatorLeaf({ keyPackages }: Context, config: CreateConfig) {
  const sources = [keyPackages.config.capabilities, config.capabilities, ownRequirements(config)];
  const all = (kind: "extensions" | "proposals" | "credentials") =>
    sources.flatMap((source) => source?.[kind] ?? []);
  return {
    capabilities: {
      extensions: all("extensions"),
      proposals: all("proposals"),
      credentials: all("credentials"),
    },
    leafExtensions: config.leafExtensions ?? keyPackages.config.leafExtensions,
  };
}
