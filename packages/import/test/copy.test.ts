import { encodeIdentityUpdate } from "@postern/protocol";
import { createTestStorage, databaseKinds } from "@postern/testing/database";
import { startTestGateway } from "@postern/testing/gateway";
import {
  createInstallation,
  createRegistration,
  createWallet,
  inboxIdOf,
  signUpdate,
} from "@postern/testing/identity";
import { groupMessage, keyPackage, randomGroupId, randomId } from "@postern/testing/mls";
import { createNodeDatabase } from "@postern/testing/node-database";
import { recordedCalls, recordedOutcome } from "@postern/testing/recorded";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { importDatabase } from "../src/index.ts";

const none = new Uint8Array();
const createdAt = "2025-03-30 02:30:00.123456";
const createdNs = 1_743_301_800_123_456_000n;
const bigId = 2n ** 53n + 1n;

const groupId = Uint8Array.of(0, 0x5c, ...randomId(14));
const oldGroupId = randomGroupId();
const [text, commit] = [groupMessage(groupId), groupMessage(groupId, { contentType: "commit" })];
const [recipient, hpkeKey, hmac] = [randomId(32), randomId(32), randomId(32)];
const signature = { bytes: randomId(64), publicKey: randomId(32) };
const secretKey = randomId(32);
const [older, current] = [keyPackage({ secretKey }), keyPackage({ secretKey })];

const alice = await createRegistration();
const bob = await createRegistration();
const revocation = await signUpdate(alice.inboxId, [
  { revoke: alice.installation, by: alice.wallet },
]);
const contractWallet = {
  ...createWallet(),
  async sign() {
    return { erc6492: { accountId: `eip155:8453:${this.id}`, blockNumber: 7n, signature: hmac } };
  },
};

/** The node stores the protobuf that is field 1 of the request. */
const recordedLog = recordedCalls
  .filter(({ method }) => method === "identity_publishIdentityUpdate")
  .map(({ params, grpc }) => {
    const request = Buffer.from(grpc.requestBase64, "base64");
    const lengthEnd = request.findIndex((byte, at) => at > 0 && byte < 0x80);
    return { inboxId: params.update.inboxId, data: request.subarray(lengthEnd + 1) };
  });

let source;
beforeAll(async () => {
  source = await createNodeDatabase();
  const { sql, insert } = source;
  // In this zone the time above does not exist, so any conversion would show.
  await sql.unsafe(`alter database ${sql.options.database} set timezone = 'Europe/Berlin'`);

  const message = { created_at: createdAt, group_id: groupId };
  await insert(
    "group_messages",
    { ...message, id: 9, data: commit },
    { ...message, id: 10, data: Uint8Array.of(1, 2, 3) },
    { id: 11, group_id: oldGroupId, data: groupMessage(oldGroupId, { contentType: "commit" }) },
    { ...message, id: bigId, data: text, is_commit: false, sender_hmac: hmac, should_push: true },
  );
  // Newer rows than these have been pruned.
  await sql`select setval('group_messages_id_seq', ${bigId + 50n})`;

  const welcome = { created_at: createdAt, installation_key: recipient, hpke_public_key: hpkeKey };
  await insert(
    "welcome_messages",
    { ...welcome, data: Uint8Array.of(1) },
    { ...welcome, data: Uint8Array.of(2), wrapper_algorithm: 1, welcome_metadata: hmac },
    { ...welcome, data: Uint8Array.of(3), wrapper_algorithm: 2, hpke_public_key: null },
    { ...welcome, data: Uint8Array.of(4), wrapper_algorithm: 1, message_type: 1 },
  );

  const signed = Uint8Array.of(0x0a, 64, ...signature.bytes, 0x12, 32, ...signature.publicKey);
  const entry = { ...message, serialized_entry: hmac, serialized_signature: signed };
  await insert("commit_log_v2", entry, entry, { ...entry, serialized_signature: none });

  const id = current.installationKey;
  await insert("key_packages", {
    sequence_id: 40,
    installation_id: id,
    key_package: older.bytes,
    created_at: createdNs,
  });
  await insert("installations", {
    id,
    key_package: current.bytes,
    created_at: createdNs,
    updated_at: createdNs + 1n,
  });

  const ours = [
    alice.update,
    await signUpdate(alice.inboxId, []),
    revocation,
    await signUpdate(alice.inboxId, [{ add: alice.installation, by: alice.wallet }]),
    await signUpdate(inboxIdOf(contractWallet), [{ create: contractWallet }]),
    bob.update,
    await signUpdate(bob.inboxId, [{ revoke: bob.installation, by: createWallet() }]),
  ].map((update) => ({ inboxId: update.inboxId, data: encodeIdentityUpdate(update) }));
  for (const [at, { inboxId, data }] of [...ours, ...recordedLog].entries()) {
    await insert("inbox_log", {
      sequence_id: 10 * (at + 1),
      inbox_id: Buffer.from(inboxId, "hex"),
      server_timestamp_ns: createdNs + BigInt(at),
      identity_update_proto: data,
    });
  }
});
afterAll(() => source.close());

describe.each(databaseKinds)("a gateway on what was imported into %s", (kind) => {
  let storage, report, gateway, mls, identity;

  beforeAll(async () => {
    storage = await createTestStorage(kind);
    report = await importDatabase({ from: source.url, to: storage.options });
    const { url: databaseUrl, dataDir } = storage.options;
    gateway = await startTestGateway(databaseUrl ? { databaseUrl } : { database: kind, dataDir });
    ({ mls, identity } = gateway.client);
  });
  afterAll(async () => {
    await gateway?.close();
    await storage.remove();
  });

  test("the report counts every table", () => {
    expect(report).toEqual({
      rows: {
        inbox_log: 7 + recordedLog.length,
        group_messages: 4,
        welcome_messages: 4,
        commit_log_v2: 3,
        key_packages: 1,
        installations: 1,
      },
      brokenLogs: 1,
    });
  });

  test("serves group messages with their ids and times, and carries on past pruned ids", async () => {
    const plain = { groupId, createdNs, senderHmac: none, shouldPush: false, isCommit: false };
    expect((await mls.queryGroupMessages({ groupId })).messages).toEqual([
      { ...plain, id: 9n, data: commit, isCommit: true },
      { ...plain, id: 10n, data: Uint8Array.of(1, 2, 3) },
      { ...plain, id: bigId, data: text, senderHmac: hmac, shouldPush: true },
    ]);
    const messages = [{ data: text }, { data: groupMessage(randomGroupId()) }];
    const [repeat, fresh] = (await mls.sendGroupMessages({ messages })).messages;
    expect(repeat).toMatchObject({ id: bigId, duplicate: true });
    expect(fresh.id).toBeGreaterThan(bigId + 50n);
  });

  test("serves each kind of welcome", async () => {
    const { messages } = await mls.queryWelcomeMessages({ installationKey: recipient });
    const plain = { createdNs, kind: "welcome", hpkePublicKey: hpkeKey, welcomeMetadata: none };
    expect(messages).toMatchObject([
      { ...plain, id: 1n, data: Uint8Array.of(1), wrapperAlgorithm: "curve25519" },
      { ...plain, id: 2n, wrapperAlgorithm: "xwing", welcomeMetadata: hmac },
      { ...plain, id: 3n, wrapperAlgorithm: "symmetric", hpkePublicKey: none },
      { ...plain, id: 4n, wrapperAlgorithm: "xwing", kind: "pointer" },
    ]);
  });

  test("serves the commit log, repeats included", async () => {
    await mls.publishCommitLog({ entries: [{ groupId, entry: text, signature }] });
    expect((await mls.queryCommitLog({ groupId })).entries).toMatchObject([
      { id: 1n, createdNs, entry: hmac, signature },
      { id: 2n, entry: hmac, signature },
      { id: 3n, signature: { bytes: none, publicKey: none } },
      { id: 4n, entry: text },
    ]);
  });

  test("the backfillers complete old rows", async () => {
    const { installationKey } = current;
    const { keyPackages } = await mls.fetchKeyPackages({ installationKeys: [installationKey] });
    expect(keyPackages).toEqual([current.bytes]);
    await expect
      .poll(() => mls.getKeyPackageHistory({ installationKey }))
      .toEqual({ keyPackages: [older.bytes, current.bytes] });

    // Without content there is nothing to classify on the spot, so this is the stored flag.
    await expect
      .poll(() => mls.getNewestGroupMessages({ groupIds: [oldGroupId] }))
      .toMatchObject({ messages: [{ id: 11n, isCommit: true }] });
  });

  test("the official client's inboxes add up to what it saw", async () => {
    for (const inbox of recordedOutcome.inboxes) {
      expect(await identity.getInboxState({ inboxId: inbox.inboxId })).toMatchObject(inbox);
    }
    const byAddress = recordedOutcome.inboxIdByAddress;
    const { inboxIds } = await identity.getInboxIds({ identifiers: Object.keys(byAddress) });
    expect(inboxIds).toEqual(Object.values(byAddress));
  });

  test("an inbox keeps its log and its spent signatures, and takes new updates", async () => {
    const { inboxId, wallet, installation } = alice;
    const publish = (update) => identity.publishIdentityUpdate({ update });
    const { responses } = await identity.getIdentityUpdates({ requests: [{ inboxId }] });
    expect(responses[0].updates).toMatchObject([
      { sequenceId: 10n, serverTimestampNs: createdNs, update: alice.update },
      { sequenceId: 20n, serverTimestampNs: createdNs + 1n, update: { actions: [] } },
      { sequenceId: 30n, update: revocation },
      { sequenceId: 40n },
    ]);

    expect(await publish(revocation)).toEqual({ sequenceId: 30n });
    const replay = { ...revocation, clientTimestampNs: revocation.clientTimestampNs + 1n };
    await expect(publish(replay)).rejects.toMatchObject({ reason: "replayed_signature" });

    const next = createInstallation();
    const { sequenceId } = await publish(await signUpdate(inboxId, [{ add: next, by: wallet }]));
    expect(sequenceId).toBeGreaterThan(10 * report.rows.inbox_log);
    const { installations } = await identity.getInboxState({ inboxId });
    expect(installations).toEqual([installation.id, next.id].sort());
  });

  test("a contract wallet's inbox is found, though no chain was asked", async () => {
    const { inboxIds } = await identity.getInboxIds({ identifiers: [contractWallet.id] });
    expect(inboxIds).toEqual([inboxIdOf(contractWallet)]);
  });

  test("a log that breaks the rules is served whole, but nothing rests on its state", async () => {
    const { inboxId, wallet } = bob;
    const { responses } = await identity.getIdentityUpdates({ requests: [{ inboxId }] });
    expect(responses[0].updates.map(({ sequenceId }) => sequenceId)).toEqual([60n, 70n]);

    const update = await signUpdate(inboxId, [{ add: createInstallation(), by: wallet }]);
    const refusal = {
      reason: "inbox_log_broken",
      message: "entry 70 of the inbox's imported log breaks the association rules (not_authorized)",
    };
    await expect(identity.publishIdentityUpdate({ update })).rejects.toMatchObject(refusal);
    await expect(identity.getInboxState({ inboxId })).rejects.toMatchObject(refusal);
  });
});
