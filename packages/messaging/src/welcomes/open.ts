// Unwraps a welcome, joins its MLS group, and checks the group before it is trusted.
import { mlsLimits, type WelcomeMessage } from "@postern/mls/definition";
import { joinGroupWithExtensions } from "ts-mls/clientState.js";
import { decodeMlsMessage } from "ts-mls/message.js";
import { emptyPskIndex } from "ts-mls/pskIndex.js";
import { decodeRatchetTree } from "ts-mls/ratchetTree.js";
import { decodeProto, noBytes } from "../bytes.ts";
import type { Context } from "../context.ts";
import { chacha20Poly1305 } from "../crypto/primitives.ts";
import { WelcomeMetadataSchema, WelcomePointerSchema } from "../gen/welcome_pb.ts";
import { type Charter, conversationTypes, readCharter } from "../groups/charter.ts";
import { checkCanFollow } from "../groups/handshakes.ts";
import { fullRoster } from "../groups/roster.ts";
import { checkExtensionList } from "../groups/validate.ts";
import { decodeWhole } from "../mls/extensions.ts";
import { leafAt, leavesOf, type Owner } from "../mls/leaves.ts";
import { type MlsState, toClientConfig } from "../mls/state.ts";
import { suiteNamed } from "../mls/suites.ts";
import { actions } from "../permissions/policy-set.ts";
import { type Contents, chachaAead, unwrap } from "./wrapping.ts";

export interface Admission {
  state: MlsState;
  charter: Charter;
  adder: Owner;
  /** Only a DM has one. */
  peer?: string;
  /** The row of the commit that added us, or 0 if the adder did not say. */
  cursor: bigint;
  createdNs: bigint;
}

/** Gives "pending" for a pointer whose target has yet to appear, and "ignored" for XMTP's own groups. */
export async function openWelcome(
  context: Context,
  row: WelcomeMessage,
): Promise<Admission | "pending" | "ignored"> {
  if (row.wrapperAlgorithm === "symmetric") throw new Error("it is the target of a pointer");
  const { wrapperKey, packages } = context.keyPackages.find(row.hpkePublicKey);
  const unwrapped = await unwrap(row.wrapperAlgorithm, wrapperKey, row);
  const contents = row.kind === "pointer" ? await follow(context, unwrapped.data) : unwrapped;
  if (!contents) return "pending";

  const message = decodeWhole("the welcome", decodeMlsMessage, contents.data);
  if (message.wireformat !== "mls_welcome") throw new Error("it is not an MLS welcome");
  const { cipherSuite } = message.welcome;
  const keys = packages.find(({ publicPackage }) => publicPackage.cipherSuite === cipherSuite);
  if (!keys) throw new Error("it is for a ciphersuite that we did not offer");
  const { messageCursor, ratchetTree } = decodeProto(
    WelcomeMetadataSchema,
    contents.welcomeMetadata,
  );
  const [state, , signerIndex] = await joinGroupWithExtensions(
    message.welcome,
    keys.publicPackage,
    keys.privatePackage,
    emptyPskIndex,
    await suiteNamed(cipherSuite),
    ratchetTree.length > 0 ? decodeWhole("the tree", decodeRatchetTree, ratchetTree) : undefined,
    undefined,
    toClientConfig(context.joinConfig),
  );

  const charter = readCharter(state.groupContext.extensions);
  const isDm = charter.conversationType === conversationTypes.dm;
  if (!isDm && charter.conversationType !== conversationTypes.group) return "ignored";
  const { inboxId, installationId } = leafAt(state.ratchetTree, signerIndex) as Owner;
  await checkGroup(context, state, charter);
  return {
    state,
    charter,
    adder: { inboxId, installationId },
    peer: isDm ? findPeer(charter, context.self.inboxId) : undefined,
    cursor: messageCursor < 2n ** 63n ? messageCursor : 0n,
    createdNs: row.createdNs,
  };
}

async function follow({ gateway }: Context, pointer: Uint8Array): Promise<Contents | undefined> {
  const { target } = decodeProto(WelcomePointerSchema, pointer);
  if (target?.destination.length !== 32 || target.aeadType !== chachaAead) {
    throw new Error("its pointer is malformed");
  }
  const query = { installationKey: target.destination, limit: 1 };
  const [copy] = (await gateway.call(({ mls }) => mls.queryWelcomeMessages(query))).messages;
  if (!copy) return undefined;
  const open = (nonce: Uint8Array, sealed: Uint8Array) =>
    sealed.length > 0 ? chacha20Poly1305.open(target.encryptionKey, nonce, sealed) : noBytes;
  return {
    data: open(target.dataNonce, copy.data),
    welcomeMetadata: open(target.welcomeMetadataNonce, copy.welcomeMetadata),
  };
}

async function checkGroup(context: Context, state: MlsState, charter: Charter): Promise<void> {
  const { groupId, extensions } = state.groupContext;
  if (groupId.length === 0 || groupId.length > mlsLimits.topicBytes) {
    throw new Error("its group id is not one that a gateway takes");
  }
  checkExtensionList(extensions);
  checkCanFollow(charter, context.joinConfig);

  const unseated = await fullRoster(context.directory, charter.members);
  for (const { installationId, inboxId } of leavesOf(state.ratchetTree)) {
    if (unseated.get(installationId) !== inboxId) {
      throw new Error(`installation ${installationId} does not belong to a member`);
    }
    unseated.delete(installationId);
  }
  for (const installationId of charter.failedInstallations) unseated.delete(installationId);
  if (unseated.size > 0) throw new Error("one of a member's installations is missing");
}

function findPeer({ dmMembers, members, admins, superAdmins, policies }: Charter, self: string) {
  const peer = dmMembers?.includes(self) && (dmMembers.find((each) => each !== self) ?? self);
  if (!peer || [...members.keys()].some((each) => each !== self && each !== peer)) {
    throw new Error("it is a DM between others");
  }
  const hasAdmins = admins.length + superAdmins.length > 0;
  if (hasAdmins || actions.some((action) => policies[action] !== "deny")) {
    throw new Error("it is a DM that someone could bring others into");
  }
  return peer;
}
