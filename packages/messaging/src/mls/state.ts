// A group's MLS state as it is stored. A message moves one sender's ratchet, so each ratchet is a
// record of its own, and the tree is written only when the epoch changes.
import { type ClientConfig, defaultClientConfig } from "ts-mls/clientConfig.js";
import type { ClientState } from "ts-mls/clientState.js";
import type { EpochReceiverData } from "ts-mls/epochReceiverData.js";
import { decodeGroupContext, encodeGroupContext } from "ts-mls/groupContext.js";
import type { KeySchedule } from "ts-mls/keySchedule.js";
import type { PrivateKeyPath } from "ts-mls/privateKeyPath.js";
import { decodeRatchetTree, encodeRatchetTree } from "ts-mls/ratchetTree.js";
import type { SecretTreeNode } from "ts-mls/secretTree.js";
import { noBytes } from "../bytes.ts";
import { MessagingError } from "../errors.ts";
import { type Batch, type Store, sortable, table } from "../store/store.ts";
import type { JoinConfig } from "./config.ts";
import { decodeWhole } from "./extensions.ts";

export type MlsState = ClientState;

/** What it takes to read one epoch's messages. */
export type Epoch = Omit<EpochReceiverData, "resumptionPsk">;

interface EpochRecord {
  context: Uint8Array;
  tree: Uint8Array;
  senderDataSecret: Uint8Array;
}

/** Kept for the present epoch alone. */
interface SecretsRecord {
  keySchedule: KeySchedule;
  privatePath: PrivateKeyPath;
  confirmationTag: Uint8Array;
}

type Ratchets = [nodeIndex: string, SecretTreeNode][];

/** A whole epoch as one value, for a commit that has yet to win. */
export interface Snapshot {
  epoch: EpochRecord;
  secrets: SecretsRecord;
  ratchets: Ratchets;
}

const secretsTable = table<SecretsRecord>("secrets");
const epochsOf = (groupId: string) => table<EpochRecord>("epochs", groupId);
const ratchetsOf = (groupId: string, epoch: bigint) =>
  table<SecretTreeNode>("ratchets", groupId, String(epoch));

export const defaultPastEpochs = 3;
const aeadTagLength = 16;

export function toClientConfig(config: JoinConfig): ClientConfig {
  const { paddingSize, maxPastEpochs = defaultPastEpochs, senderRatchet = {} } = config;
  return {
    ...defaultClientConfig,
    keyRetentionConfig: {
      retainKeysForEpochs: maxPastEpochs,
      retainKeysForGenerations: senderRatchet.outOfOrderTolerance ?? 5,
      maximumForwardRatchetSteps: senderRatchet.maximumForwardDistance ?? 1000,
    },
    paddingConfig: paddingSize
      ? { kind: "padToMultiple", multiple: paddingSize, overhead: aeadTagLength }
      : { kind: "alwaysPad", paddingLength: 0 },
  };
}

export function epochOf(state: MlsState, number: bigint): Epoch | undefined {
  if (number !== state.groupContext.epoch) return state.historicalReceiverData.get(number);
  const { groupContext, ratchetTree, secretTree, keySchedule } = state;
  return { groupContext, ratchetTree, secretTree, senderDataSecret: keySchedule.senderDataSecret };
}

function allEpochs(state: MlsState | undefined): Map<bigint, Epoch> {
  if (!state) return new Map();
  const numbers = [...state.historicalReceiverData.keys(), state.groupContext.epoch];
  return new Map(numbers.map((number) => [number, epochOf(state, number) as Epoch]));
}

/** The ratchets of occupied leaves, but for those that `known` already has. */
function ratchetsIn({ ratchetTree, secretTree }: Epoch, known?: Epoch): Ratchets {
  const ratchets: Ratchets = [];
  if (secretTree === known?.secretTree) return ratchets;
  for (let index = 0; index < ratchetTree.length; index += 2) {
    const node = secretTree[index];
    if (!node || !ratchetTree[index] || node === known?.secretTree[index]) continue;
    ratchets.push([String(index), node]);
  }
  return ratchets;
}

function toEpochRecord({ groupContext, ratchetTree, senderDataSecret }: Epoch): EpochRecord {
  const context = encodeGroupContext(groupContext);
  return { context, tree: encodeRatchetTree(ratchetTree), senderDataSecret };
}

function toSecretsRecord({ keySchedule, privatePath, confirmationTag }: MlsState): SecretsRecord {
  return { keySchedule, privatePath, confirmationTag };
}

const spent = { secret: noBytes, generation: 0, unusedGenerations: {} };
const noSender: SecretTreeNode = { application: spent, handshake: spent };

function restoreEpoch(record: EpochRecord, ratchets: Ratchets): EpochReceiverData {
  const ratchetTree = decodeWhole("the stored tree", decodeRatchetTree, record.tree);
  const secretTree = Array.from(ratchetTree, () => noSender);
  for (const [index, node] of ratchets) secretTree[Number(index)] = node;
  return {
    groupContext: decodeWhole("the stored context", decodeGroupContext, record.context),
    ratchetTree,
    secretTree,
    senderDataSecret: record.senderDataSecret,
    resumptionPsk: noBytes,
  };
}

export function takeSnapshot(state: MlsState): Snapshot {
  const epoch = epochOf(state, state.groupContext.epoch) as Epoch;
  return {
    epoch: toEpochRecord(epoch),
    secrets: toSecretsRecord(state),
    ratchets: ratchetsIn(epoch),
  };
}

type Surroundings = Pick<
  MlsState,
  "signaturePrivateKey" | "clientConfig" | "historicalReceiverData"
>;

export function restoreSnapshot(snapshot: Snapshot, surroundings: Surroundings): MlsState {
  const { groupContext, ratchetTree, secretTree } = restoreEpoch(snapshot.epoch, snapshot.ratchets);
  return {
    ...surroundings,
    ...snapshot.secrets,
    groupContext,
    ratchetTree,
    secretTree,
    unappliedProposals: {},
    groupActiveState: { kind: "active" },
  };
}

/** Writes only what differs between two states. With no `after`, it erases the group's keys. */
export function saveState(batch: Batch, groupId: string, before?: MlsState, after?: MlsState) {
  if (before === after) return;
  const [old, kept] = [allEpochs(before), allEpochs(after)];
  for (const [number, epoch] of old) {
    // A welcome can bring another epoch of the same number.
    if (kept.get(number)?.groupContext === epoch.groupContext) continue;
    old.delete(number);
    batch.delete(epochsOf(groupId).at(sortable(number)));
    for (const [index] of ratchetsIn(epoch)) batch.delete(ratchetsOf(groupId, number).at(index));
  }
  for (const [number, epoch] of kept) {
    const known = old.get(number);
    if (!known) batch.put(epochsOf(groupId).at(sortable(number)), toEpochRecord(epoch));
    for (const [index, node] of ratchetsIn(epoch, known)) {
      batch.put(ratchetsOf(groupId, number).at(index), node);
    }
  }
  if (!after) batch.delete(secretsTable.at(groupId));
  else if (after.keySchedule !== before?.keySchedule) {
    batch.put(secretsTable.at(groupId), toSecretsRecord(after));
  }
}

export async function loadState(
  store: Store,
  groupId: string,
  signaturePrivateKey: Uint8Array,
  config: JoinConfig,
): Promise<MlsState> {
  const secrets = await store.get(secretsTable.at(groupId));
  const stored = await Promise.all(
    (await store.scan(epochsOf(groupId))).map(async ([name, epoch]) => {
      const number = BigInt(name);
      return { number, epoch, ratchets: await store.scan(ratchetsOf(groupId, number)) };
    }),
  );
  const current = stored.pop();
  if (!secrets || !current) {
    throw new MessagingError("store_failed", `The store lacks the keys of group ${groupId}`);
  }
  const historicalReceiverData = new Map(
    stored.map(({ number, epoch, ratchets }) => [number, restoreEpoch(epoch, ratchets)]),
  );
  const clientConfig = toClientConfig(config);
  const surroundings = { signaturePrivateKey, clientConfig, historicalReceiverData };
  return restoreSnapshot({ ...current, secrets }, surroundings);
}
