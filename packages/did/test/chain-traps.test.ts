import { testAccount } from "@postern/testing/chain";
import { capLogRange, outage } from "@postern/testing/node-proxy";
import { maxUint256, stringToHex, zeroAddress } from "viem";
import { describe, expect, test } from "vitest";
import { day, fragments, label, useDidGateway } from "./fixture.ts";

const gateway = useDidGateway();
const { resolve, newIdentity } = gateway;
const bob = testAccount("bob").address;
const carol = testAccount("carol").address;

const addService = ({ write }, type, validity = day) =>
  write("setAttribute", label(`did/svc/${type}`), stringToHex("url"), validity);
const typesIn = ({ didDocument }) => (didDocument.service ?? []).map(({ type }) => type);
const methodsIn = ({ didDocument }) => fragments(didDocument.verificationMethod);

/** Rewrites the logs that the node gives. */
const editLogs =
  (edit) =>
  async ({ method }, forward) => {
    const answer = await forward();
    return method === "eth_getLogs" ? { result: edit(answer.result) } : answer;
  };

async function callsDuring(run) {
  gateway.proxy.calls.length = 0;
  await run();
  return gateway.proxy.calls.map(({ method }) => method);
}

describe("events", () => {
  test("several in one block all apply, in log order whatever order the node gives", async () => {
    const identity = await newIdentity();
    await addService(identity, "Earlier");
    await gateway.anvil.inOneBlock(async () => {
      await addService(identity, "A");
      await addService(identity, "B");
      await identity.write("revokeAttribute", label("did/svc/A"), stringToHex("url"));
    });
    gateway.proxy.intercept = editLogs((logs) => logs.reverse());
    expect(typesIn(await resolve(identity.did))).toEqual(["Earlier", "B"]);
  });

  test("a name that is not UTF-8 drops its event, and such a service value only uses up a number", async () => {
    const identity = await newIdentity();
    await identity.write("setAttribute", label("did/svc/Bad"), "0xff", day);
    await identity.write("addDelegate", `0x${"ff".repeat(32)}`, bob, day);
    await identity.write("addDelegate", label("veriKey"), bob, day);
    const { blockNumber } = await addService(identity, "Good");
    await identity.write(
      "setAttribute",
      `${stringToHex("did/svc/")}${"ff".repeat(24)}`,
      "0x61",
      day,
    );

    const result = await resolve(identity.did);
    expect(fragments(result.didDocument.service)).toEqual(["service-2"]);
    expect(methodsIn(result)).toEqual(["controller", "delegate-1"]);
    expect(result.didDocumentMetadata.versionId).toBe(String(blockNumber));
  });

  test("a validity near 2^256 holds, and comes back exact", async () => {
    const { did, write } = await newIdentity();
    const { blockNumber } = await write(
      "setAttribute",
      label("xmtp/installation/hex"),
      "0x01",
      maxUint256 / 2n,
    );
    const { timestamp } = await gateway.anvil.client.getBlock({ blockNumber });
    const { installations } = await gateway.did.getInstallations({ did });
    expect(installations).toMatchObject([{ validTo: maxUint256 / 2n + timestamp }]);
  });
});

describe("time", () => {
  test("a revoked delegate is gone at once, though did:ethr still lists it at the revoking version", async () => {
    const { did, write } = await newIdentity();
    await write("addDelegate", label("sigAuth"), bob, day);
    await write("addDelegate", label("veriKey"), carol, day);
    await gateway.anvil.client.increaseTime({ seconds: 600 });
    const { blockNumber } = await write("revokeDelegate", label("sigAuth"), bob);

    expect(methodsIn(await resolve(did))).toEqual(["controller", "delegate-2"]);
    expect(methodsIn(await resolve(did, { versionId: blockNumber }))).toEqual([
      "controller",
      "delegate-3",
      "delegate-2",
    ]);
  });

  test("a deactivation is seen when the chain's clock is an hour ahead, and later writes are not", async () => {
    const identity = await newIdentity();
    await gateway.anvil.client.increaseTime({ seconds: 3600 });
    const { blockNumber } = await identity.write("changeOwner", zeroAddress);
    expect(await addService(identity, "Afterlife")).toMatchObject({ status: "success" });

    const { didDocument, didDocumentMetadata } = await resolve(identity.did);
    expect(didDocumentMetadata).toEqual({
      deactivated: true,
      versionId: String(blockNumber),
      updated: expect.any(String),
    });
    expect(didDocument).toEqual({
      "@context": expect.any(Array),
      id: identity.did,
      verificationMethod: [],
      authentication: [],
      assertionMethod: [],
    });
  });

  test("an entry expires from a cached history with no new block and no new version", async () => {
    let now = Date.now();
    const { did } = await gateway.serve({ now: () => now });
    const identity = await newIdentity();
    await addService(identity, "Brief", day);
    await addService(identity, "Long", 3 * day);

    const before = await did.resolveDid({ did: identity.did });
    now += 2000 * day;
    const after = await did.resolveDid({ did: identity.did });
    expect([typesIn(before), typesIn(after)]).toEqual([["Brief", "Long"], ["Long"]]);
    expect(after.didDocumentMetadata).toEqual(before.didDocumentMetadata);
  });
});

describe("nodes", () => {
  test.each([-32005, -32602, -32614])(
    "one that caps log ranges with code %i gives the same document",
    async (code) => {
      const identity = await newIdentity();
      for (const type of ["A", "B", "C", "D"]) {
        await addService(identity, type);
        await gateway.anvil.client.mine({ blocks: 3 });
      }
      gateway.proxy.intercept = capLogRange(2, code);
      expect(typesIn(await resolve(identity.did))).toEqual(["A", "B", "C", "D"]);
    },
  );

  test.each([
    ["a pruned block", (logs) => logs.slice(2)],
    ["the first event of a block", (logs) => logs.slice(1)],
    // On Arbitrum the contract's block numbers are those of L1, where it has no logs.
    ["anything at the block that the contract names", () => []],
  ])("one that lacks %s gives an error, never a partial document", async (_, edit) => {
    const identity = await newIdentity();
    await gateway.anvil.inOneBlock(async () => {
      await addService(identity, "A");
      await addService(identity, "B");
    });
    await addService(identity, "C");
    gateway.proxy.intercept = editLogs(edit);
    await expect(resolve(identity.did)).rejects.toThrow(/lacks events of block \d+/);
    gateway.proxy.intercept = undefined;
    expect(typesIn(await resolve(identity.did))).toEqual(["A", "B", "C"]);
  });

  test("one that gives no timestamps with its logs is asked for each only once", async () => {
    const identity = await newIdentity();
    await identity.write("setAttribute", label("xmtp/installation/hex"), "0x01", day);
    await addService(identity, "A");
    const expected = await resolve(identity.did);

    gateway.proxy.intercept = editLogs((logs) => logs.map(({ blockTimestamp, ...log }) => log));
    const { did } = await gateway.serve();
    expect(await did.resolveDid({ did: identity.did })).toEqual(expected);
    expect(await callsDuring(() => did.resolveDid({ did: identity.did }))).toHaveLength(1);
  });

  test("an outage is a retryable error that does not show the node's URL", async () => {
    gateway.proxy.intercept = outage;
    const error = await resolve(bob).catch((thrown) => thrown);
    expect(error).toMatchObject({ reason: "unavailable", retryable: true });
    expect(JSON.stringify(error.toWire())).not.toMatch(/secret-key|127\.0/);
  });
});

describe("the cache", () => {
  test.each([1, 30])(
    "%i changes cost 4 calls cold, 1 warm, and 3 after a new block",
    async (changes) => {
      const identity = await newIdentity();
      for (let count = 0; count < changes; count++) await addService(identity, `S${count}`);
      const calls = () => callsDuring(() => resolve(identity.did));

      expect(await calls()).toHaveLength(4);
      expect(await calls()).toHaveLength(1);
      await gateway.anvil.client.mine({ blocks: 1 });
      expect(await calls()).toHaveLength(3);
      await addService(identity, "New");
      expect(typesIn(await resolve(identity.did))).toHaveLength(changes + 1);
    },
  );

  test("a reorg that swaps a change for another in the same block is seen, as is one that drops it", async () => {
    const { client } = gateway.anvil;
    const identity = await newIdentity();
    await addService(identity, "Kept");
    for (const type of ["Orphaned", "Replacement"]) {
      const id = await client.snapshot();
      await addService(identity, type);
      expect(typesIn(await resolve(identity.did))).toEqual(["Kept", type]);
      await client.revert({ id });
    }
    expect(typesIn(await resolve(identity.did))).toEqual(["Kept"]);
  });

  test("a reorg in the middle of a resolution never mixes two chains", async () => {
    const { client } = gateway.anvil;
    const identity = await newIdentity();
    const id = await client.snapshot();
    await addService(identity, "Orphaned");
    gateway.proxy.intercept = async ({ method }, forward) => {
      const answer = await forward();
      if (method === "eth_getLogs") {
        gateway.proxy.intercept = undefined;
        await client.revert({ id });
        await addService(identity, "Replacement");
      }
      return answer;
    };
    expect(typesIn(await resolve(identity.did))).toEqual(["Replacement"]);
  });

  test("logs that the node marks as removed do not count", async () => {
    const identity = await newIdentity();
    await addService(identity, "A");
    gateway.proxy.intercept = editLogs((logs) => [
      ...logs,
      { ...logs[0], logIndex: "0x9", removed: true },
    ]);
    expect(fragments((await resolve(identity.did)).didDocument.service)).toEqual(["service-1"]);
  });
});
