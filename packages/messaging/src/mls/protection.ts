// Encrypts and decrypts the rows of a group's log.

import type { AuthenticatedContent } from "ts-mls/authenticatedContent.js";
import { createApplicationMessage } from "ts-mls/createMessage.js";
import {
  decodeMlsMessage,
  encodeMlsMessage,
  type MlsPrivateMessage,
  type MlsPublicMessage,
} from "ts-mls/message.js";
import { unprotectPrivateMessage } from "ts-mls/messageProtection.js";
import { unprotectPublicMessage } from "ts-mls/messageProtectionPublic.js";
import { decryptSenderData } from "ts-mls/privateMessage.js";
import { consumeRatchet, ratchetUntil, type SecretTree } from "ts-mls/secretTree.js";
import { leafToNodeIndex, toLeafIndex } from "ts-mls/treemath.js";
import { equalBytes } from "../bytes.ts";
import { pacer } from "../pace.ts";
import { invalidInput, judging } from "../verdict.ts";
import type { PendingSignatures } from "./pending-signatures.ts";
import {
  defaultForwardDistance,
  type Epoch,
  epochOf,
  type MlsState,
  toClientConfig,
} from "./state.ts";
import { suiteOf } from "./suites.ts";

export type { AuthenticatedContent };
export type Framed = MlsPrivateMessage | MlsPublicMessage;

/** What a message says of itself in the clear. */
export function readFrame(data: Uint8Array) {
  const [message] = judging(() => decodeMlsMessage(data, 0)) ?? [];
  if (message?.wireformat === "mls_private_message") {
    const { groupId, epoch, contentType } = message.privateMessage;
    return { message, groupId, epoch, contentType, isPublic: false };
  }
  if (message?.wireformat === "mls_public_message") {
    const { groupId, epoch, contentType } = message.publicMessage.content;
    return { message, groupId, epoch, contentType, isPublic: true };
  }
  throw invalidInput("it is not an MLS group message");
}

export async function encrypt(state: MlsState, plaintext: Uint8Array) {
  const suite = await suiteOf(state);
  const { newState, privateMessage } = await createApplicationMessage(state, plaintext, suite);
  const wireformat = "mls_private_message";
  return {
    state: newState,
    data: encodeMlsMessage({ version: "mls10", wireformat, privateMessage }),
  };
}

/** ts-mls encrypts a commit without moving the ratchet, which would let the next reuse its key. */
export async function spendHandshakeKey(state: MlsState): Promise<MlsState> {
  const ownNode = leafToNodeIndex(toLeafIndex(state.privatePath.leafIndex));
  const { newTree } = await consumeRatchet(
    state.secretTree,
    ownNode,
    "commit",
    await suiteOf(state),
  );
  return { ...state, secretTree: newTree };
}

/** Decrypts a message and checks its signature. The new state has the sender's ratchet moved on. */
export async function authenticate(
  state: MlsState,
  message: Framed,
  pending?: PendingSignatures,
): Promise<{ state: MlsState; signed: AuthenticatedContent }> {
  const suite = await suiteOf(state);
  const isPublic = message.wireformat === "mls_public_message";
  const { groupId } = isPublic ? message.publicMessage.content : message.privateMessage;
  if (!equalBytes(groupId, state.groupContext.groupId)) throw invalidInput("it is another group's");
  if (isPublic) {
    const { keySchedule, groupContext, ratchetTree } = state;
    const { membershipKey } = keySchedule;
    const signed = await judging(() =>
      unprotectPublicMessage(
        membershipKey,
        groupContext,
        ratchetTree,
        message.publicMessage,
        suite,
      ),
    );
    return { state, signed };
  }

  const { privateMessage } = message;
  const epoch = heldEpoch(state, privateMessage.epoch);
  // All members must accept the same commits, so a member's own limits apply to messages only.
  const isHandshake = privateMessage.contentType !== "application";
  const config = isHandshake ? toClientConfig({}) : state.clientConfig;
  const { tree, content: signed } = await judging(() =>
    unprotectPrivateMessage(
      epoch.senderDataSecret,
      privateMessage,
      epoch.secretTree,
      epoch.ratchetTree,
      epoch.groupContext,
      config.keyRetentionConfig,
      pending?.trusting(suite) ?? suite,
    ),
  );
  return { state: withSecretTree(state, privateMessage.epoch, tree), signed };
}

/** How far past the head of its sender's ratchet a message claims to be. */
export interface Leap {
  epoch: bigint;
  nodeIndex: number;
  generations: number;
}

export async function measureLeap(state: MlsState, message: Framed): Promise<Leap | undefined> {
  if (message.wireformat !== "mls_private_message") return undefined;
  const { privateMessage } = message;
  const { senderDataSecret, secretTree, ratchetTree } = heldEpoch(state, privateMessage.epoch);
  const suite = await suiteOf(state);
  const sender = await judging(() => decryptSenderData(privateMessage, senderDataSecret, suite));
  const nodeIndex = 2 * (sender?.leafIndex ?? 0);
  const head = ratchetTree[nodeIndex] && secretTree[nodeIndex]?.application.generation;
  if (!sender || head === undefined) return undefined;
  return { epoch: privateMessage.epoch, nodeIndex, generations: sender.generation - head };
}

/** Moves a sender's ratchet up to a message that is too far ahead for `authenticate`. */
export async function takeLeap(state: MlsState, leap: Leap): Promise<MlsState> {
  const { secretTree } = heldEpoch(state, leap.epoch);
  const node = secretTree[leap.nodeIndex] as SecretTree[number];
  const { kdf } = await suiteOf(state);
  const config = { ...toClientConfig({}).keyRetentionConfig, retainKeysForGenerations: 0 };
  const pace = pacer();
  let { application } = node;
  // The last stretch is left to `authenticate`, which keeps the keys of stragglers.
  const end = application.generation + leap.generations - defaultForwardDistance;
  while (application.generation < end) {
    const next = Math.min(application.generation + defaultForwardDistance, end);
    [application] = await ratchetUntil(application, next, config, kdf);
    await pace();
  }
  return withSecretTree(
    state,
    leap.epoch,
    secretTree.with(leap.nodeIndex, { ...node, application }),
  );
}

function heldEpoch(state: MlsState, number: bigint): Epoch {
  const epoch = epochOf(state, number);
  if (!epoch) throw invalidInput(`the keys of epoch ${number} are not held`);
  return epoch;
}

function withSecretTree(state: MlsState, epoch: bigint, secretTree: SecretTree): MlsState {
  const past = state.historicalReceiverData.get(epoch);
  if (!past) return { ...state, secretTree };
  const historicalReceiverData = new Map(state.historicalReceiverData);
  return {
    ...state,
    historicalReceiverData: historicalReceiverData.set(epoch, { ...past, secretTree }),
  };
}
