import {
  createInstallation,
  createLegacyKey,
  createPasskey,
  createWallet,
  inboxIdOf,
  signUpdate,
} from "@postern/testing/identity";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  applyUpdate,
  decodeIdentityUpdate,
  encodeIdentityUpdate,
  IdentityError,
  verifyUpdate,
} from "../src/index.ts";
import { damaged, outcomeOf } from "./damage.ts";

const options = { verifyContractSignature: async () => false };
const apply = async (state, update) => applyUpdate(state, await verifyUpdate(update, options));

/** The state after one update for each list of steps. */
async function play(inboxId, ...updates) {
  let state;
  for (const steps of updates) state = await apply(state, await signUpdate(inboxId, steps));
  return state;
}

const bare = ({ id }) => id.replace("0x", "");
const [owner, other, stranger] = [createWallet(), createWallet(), createWallet()];
const [phone, laptop] = [createInstallation(), createInstallation()];
const [passkey, legacyKey] = [createPasskey(), createLegacyKey(owner)];
const inboxId = inboxIdOf(owner);
const registration = [{ create: owner }, { add: phone, by: owner }];

test.each([
  ["a wallet", owner, owner],
  ["a passkey", passkey, passkey],
  ["a legacy key", legacyKey, owner],
])("%s creates an inbox and adds an installation", async (_name, signer, identity) => {
  const state = await play(inboxIdOf(identity), [{ create: signer }, { add: phone, by: signer }]);
  expect(state.members.map(bare)).toEqual([identity, phone].map(bare));
});

test.each([
  ["inbox_exists", [{ create: owner }]],
  ["not_authorized", [{ add: laptop, by: stranger }]],
  ["not_authorized", [{ add: laptop, by: phone }]],
  ["not_authorized", [{ add: owner, by: owner }]],
  [
    "not_authorized",
    [
      { add: other, by: phone },
      { revoke: phone, by: other },
    ],
  ],
  [
    "not_authorized",
    [
      { changeRecovery: other, by: owner },
      { revoke: phone, by: owner },
    ],
  ],
  ["legacy_key_not_allowed", [{ revoke: phone, by: legacyKey }]],
  ["signer_mismatch", [{ add: { ...other, sign: stranger.sign }, by: owner }]],
])("after registration, an update is refused as %s (%#)", async (reason, steps) => {
  await expect(play(inboxId, registration, steps)).rejects.toMatchObject({ reason });
});

test.each([
  ["inbox_not_found", inboxId, [{ add: phone, by: owner }]],
  ["wrong_inbox_id", inboxIdOf(other), registration],
  ["legacy_key_not_allowed", inboxIdOf(owner, 1n), [{ create: legacyKey, nonce: 1n }]],
  [
    "invalid_signature",
    inboxId,
    [{ create: owner }, { add: createPasskey(() => "{}"), by: owner }],
  ],
])("a first update is refused as %s", async (reason, id, steps) => {
  await expect(play(id, steps)).rejects.toMatchObject({ reason });
});

test("a signature serves one update only", async () => {
  const adding = await signUpdate(inboxId, [{ add: laptop, by: owner }]);
  const added = await apply(await play(inboxId, registration), adding);
  const revoked = await apply(added, await signUpdate(inboxId, [{ revoke: laptop, by: owner }]));
  await expect(apply(revoked, adding)).rejects.toMatchObject({ reason: "replayed_signature" });
});

test("random histories end as a plain model of the rules says", async () => {
  const [wallets, installations] = [
    [owner, other, stranger],
    [phone, laptop],
  ];
  const [wallet, anyone] = [
    fc.constantFrom(...wallets),
    fc.constantFrom(...wallets, ...installations),
  ];
  const step = fc.oneof(
    { weight: 3, arbitrary: fc.record({ add: anyone, by: anyone }) },
    { weight: 2, arbitrary: fc.record({ revoke: anyone, by: wallet }) },
    { weight: 1, arbitrary: fc.record({ changeRecovery: wallet, by: wallet }) },
  );

  async function agrees(steps) {
    let state = await play(inboxId, [{ create: owner }]);
    let recovery = owner;
    const adderOf = new Map([[owner, undefined]]);
    for (const each of steps) {
      const { add, revoke, changeRecovery, by } = each;
      const isDeviceToDevice = installations.includes(add) && installations.includes(by);
      const mayAdd = add !== by && !isDeviceToDevice && (adderOf.has(by) || by === recovery);
      const isAllowed = add ? mayAdd : by === recovery;
      const outcome = await outcomeOf(IdentityError, async () => {
        state = await apply(state, await signUpdate(inboxId, [each]));
      });
      expect(outcome).toBe(isAllowed ? "accepted" : "not_authorized");
      if (!isAllowed) continue;
      if (add) adderOf.set(add, by);
      recovery = changeRecovery ?? recovery;
      for (const [member, adder] of revoke ? adderOf : []) {
        if (member === revoke || (adder === revoke && installations.includes(member)))
          adderOf.delete(member);
      }
    }
    expect(state.members.map(bare).sort()).toEqual([...adderOf.keys()].map(bare).sort());
    expect(bare(state.recovery)).toBe(bare(recovery));
  }
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 12 }), agrees), {
    seed: 1,
    numRuns: 25,
  });
});

describe("as protobuf", async () => {
  const updates = await Promise.all([
    signUpdate(inboxId, [
      ...registration,
      { revoke: phone, by: owner },
      { changeRecovery: other, by: owner },
    ]),
    signUpdate(inboxId, [{ create: legacyKey }, { add: passkey, by: legacyKey }]),
  ]);
  const samples = updates.map(encodeIdentityUpdate);

  test("updates come back as they went", () => {
    expect(samples.map(decodeIdentityUpdate)).toMatchObject(updates);
  });

  test("a damaged one is refused by name, unless it still means the same", async () => {
    const meaningOf = ({ inboxId: id, recovery, members }) =>
      JSON.stringify([id, recovery, members]);
    const meanings = await Promise.all(
      updates.map(async (it) => meaningOf(await apply(undefined, it))),
    );
    const outcomes = new Set();
    const read = async (bytes) => {
      expect(meanings).toContain(meaningOf(await apply(undefined, decodeIdentityUpdate(bytes))));
    };
    const run = async (bytes) =>
      void outcomes.add(await outcomeOf(IdentityError, () => read(bytes)));
    await fc.assert(fc.asyncProperty(damaged(samples), run), { seed: 1, numRuns: 2000 });
    expect([...outcomes]).toEqual(
      expect.arrayContaining(["malformed_update", "invalid_signature"]),
    );
  });
});
