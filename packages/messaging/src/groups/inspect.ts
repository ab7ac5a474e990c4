import { decodeExternalSenders } from "ts-mls/externalSender.js";
import { toHex } from "../bytes.ts";
import type { Capabilities, ExternalSender, JoinConfig } from "../mls/config.ts";
import {
  decodeWhole,
  type Extension,
  extensionTypes,
  findExtension,
  fromMlsExtension,
  requirementsOf,
} from "../mls/extensions.ts";
import { credentialCodePoint, leavesOf } from "../mls/leaves.ts";
import { type Ciphersuite, fromLibraryName } from "../mls/suites.ts";
import type { Draft } from "./draft.ts";

export interface LeafInfo {
  leafIndex: number;
  inboxId: string;
  installationId: string;
  capabilities: Required<Capabilities>;
  extensions: Extension[];
}

/** A conversation as MLS sees it. */
export interface MlsInfo {
  groupId: string;
  ciphersuite: Ciphersuite;
  epoch: bigint;
  /** In hex. Two members have the same one only if they share the group's whole state. */
  epochAuthenticator: string;
  leaves: LeafInfo[];
  groupContextExtensions: Extension[];
  requiredCapabilities: Required<Capabilities>;
  externalSenders: ExternalSender[];
  /** Secret. Oldest first, and as many as the config keeps. */
  resumptionPsks: { epoch: bigint; secret: Uint8Array }[];
  config: JoinConfig;
}

export function inspect({ activeState: state, record }: Draft): MlsInfo {
  const { cipherSuite, epoch, extensions } = state.groupContext;
  const required = requirementsOf(extensions);
  const senderData = findExtension(extensions, extensionTypes.externalSenders);
  const senders = senderData && decodeWhole("external_senders", decodeExternalSenders, senderData);
  return structuredClone({
    groupId: record.id,
    ciphersuite: fromLibraryName(cipherSuite),
    epoch,
    epochAuthenticator: toHex(state.keySchedule.epochAuthenticator),
    leaves: leavesOf(state.ratchetTree).map(({ index, inboxId, installationId, node }) => ({
      leafIndex: index,
      inboxId,
      installationId,
      capabilities: {
        extensions: node.capabilities.extensions,
        proposals: node.capabilities.proposals,
        credentials: node.capabilities.credentials.map(credentialCodePoint),
      },
      extensions: node.extensions.map(fromMlsExtension),
    })),
    groupContextExtensions: extensions.map(fromMlsExtension),
    requiredCapabilities: {
      extensions: required.extensionTypes,
      proposals: required.proposalTypes,
      credentials: required.credentialTypes.map(credentialCodePoint),
    },
    externalSenders: (senders ?? []).map(({ signaturePublicKey, credential }) => ({
      signatureKey: signaturePublicKey.slice(),
      identity: "identity" in credential ? credential.identity.slice() : new Uint8Array(),
    })),
    resumptionPsks: record.resumptionPsks.map(([number, secret]) => ({
      epoch: number,
      secret: secret.slice(),
    })),
    config: record.config,
  });
}
