import { readFile } from "node:fs/promises";
import { signDidWrite } from "@postern/client";
import { compileSolidity, testAccount } from "@postern/testing/chain";
import { encodeBase58 } from "ethers";
import { stringToHex, zeroAddress } from "viem";
import { describe, expect, test } from "vitest";
import { day, fragments, useDidGateway } from "./fixture.ts";

const gateway = useDidGateway();
const bob = testAccount("bob");
const keys = ["a1", "b2", "c3"].map((byte) => `0x${byte.repeat(32)}`);
let names = 0;

/** An account with no ether. */
const newUser = () => testAccount(`user ${names++}`);

async function sign(owner, identity, name, fields, service = gateway.did) {
  return signDidWrite(owner, await service.getNonce({ did: identity.address }), name, fields);
}

async function write(owner, identity, name, fields, service = gateway.did) {
  return service[name](await sign(owner, identity, name, fields, service));
}

const documentOf = async ({ address }) => (await gateway.resolve(address)).didDocument;
const relayNonce = () =>
  gateway.anvil.client.getTransactionCount({ address: testAccount("relay").address });

describe("changes", () => {
  test("a user with no ether sets and revokes attributes and delegates", async () => {
    const user = newUser();
    const service = { name: "did/svc/Inbox", value: stringToHex("https://inbox.example") };
    const delegate = { delegateType: "sigAuth", delegate: bob.address };
    await write(user, user, "setAttribute", service);
    await write(user, user, "addDelegate", { ...delegate, validity: day });
    const before = await documentOf(user);
    expect(before.service).toMatchObject([
      { type: "Inbox", serviceEndpoint: "https://inbox.example" },
    ]);
    expect(fragments(before.authentication)).toEqual(["controller", "delegate-1"]);

    await write(user, user, "revokeAttribute", service);
    await write(user, user, "revokeDelegate", delegate);
    const after = await documentOf(user);
    expect(after.service).toBeUndefined();
    expect(fragments(after.authentication)).toEqual(["controller"]);
  });

  test("installations are listed and numbered as XMTP's resolver has them", async () => {
    const user = newUser();
    const { transactionHash, blockNumber } = await write(user, user, "grantInstallation", {
      installationKey: keys[0],
    });
    const { input } = await gateway.anvil.client.getTransaction({ hash: transactionHash });
    expect(input).toContain(stringToHex("xmtp/installation/hex".padEnd(32)).slice(2));

    const { timestamp } = await gateway.anvil.client.getBlock({ blockNumber });
    const { id: did, verificationMethod, authentication, assertionMethod } = await documentOf(user);
    const id = `${did}?meta=installation&timestamp=${timestamp}000000000#xmtp-0`;
    expect(verificationMethod[1]).toEqual({
      id,
      type: "Ed25519VerificationKey2020",
      controller: did,
      publicKeyHex: keys[0].slice(2),
    });
    expect([authentication.includes(id), assertionMethod.includes(id)]).toEqual([true, false]);
    expect((await gateway.did.getInstallations({ did })).installations).toEqual([
      {
        id,
        installationKey: keys[0],
        encoding: "hex",
        grantedNs: timestamp * 10n ** 9n,
        validTo: timestamp + 31_536_000n,
      },
    ]);

    await write(user, user, "grantInstallation", { installationKey: keys[1], encoding: "base58" });
    await write(user, user, "grantInstallation", { installationKey: keys[2] });
    await write(user, user, "revokeInstallation", { installationKey: keys[2] });
    await write(user, user, "grantInstallation", { installationKey: keys[0] });
    const { installations } = await gateway.did.getInstallations({ did });
    expect(installations.map(({ installationKey }) => installationKey)).toEqual([keys[1], keys[0]]);
    expect(fragments(installations)).toEqual(["xmtp-1", "xmtp-3"]);
    expect((await documentOf(user)).verificationMethod[1].publicKeyBase58).toBe(
      encodeBase58(keys[1]),
    );
  });

  test("after a change of owner, only the new owner signs, over its own nonce", async () => {
    const [user, heir] = [newUser(), newUser()];
    await write(user, user, "changeOwner", { newOwner: heir.address });
    expect(await gateway.did.getNonce({ did: user.address })).toMatchObject({
      owner: heir.address.toLowerCase(),
      nonce: 0n,
    });
    const grant = { installationKey: keys[0] };
    await expect(write(user, user, "grantInstallation", grant)).rejects.toMatchObject({
      reason: "bad_signature",
    });
    await write(heir, user, "grantInstallation", grant);
  });

  test("the legacy registry's attributes are signed over the identity's nonce", async () => {
    const path = new URL(
      "../../chain/node_modules/ethr-did-registry/contracts/EthereumDIDRegistry.sol",
      import.meta.url,
    );
    const legacy = (await readFile(path, "utf8"))
      .replace("nonce[signer]++", "nonce[identity]++")
      .replaceAll(
        /nonce\[identityOwner\(identity\)\](?=, identity, "\w+Attribute")/g,
        "nonce[identity]",
      );
    const { anvil } = gateway;
    const bytecode = await anvil.client.getCode({
      address: await anvil.deploy(await compileSolidity(legacy, "EthereumDIDRegistry")),
    });
    const didRegistry = "0xdca7ef03e98e0dc2b855be647c39abe984fcf21b";
    await anvil.client.setCode({ address: didRegistry, bytecode });
    const { did } = await gateway.serve({}, { didRegistry });

    const [user, heir] = [newUser(), newUser()];
    await write(user, user, "changeOwner", { newOwner: heir.address }, did);
    expect(await did.getNonce({ did: user.address })).toMatchObject({
      nonce: 0n,
      attributeNonce: 1n,
    });
    await write(heir, user, "grantInstallation", { installationKey: keys[0] }, did);
    await write(heir, user, "addDelegate", { delegateType: "veriKey", delegate: bob.address }, did);
  });

  test("one owner's writes over rising nonces land when sent together", async () => {
    const user = newUser();
    const state = await gateway.did.getNonce({ did: user.address });
    const signAt = (installationKey, at) =>
      signDidWrite(user, { ...state, attributeNonce: BigInt(at) }, "grantInstallation", {
        installationKey,
      });
    const writes = await Promise.all(keys.map(signAt));
    await gateway.client.batch(() => writes.map((params) => gateway.did.grantInstallation(params)));
    expect((await gateway.did.getInstallations({ did: user.address })).installations).toHaveLength(
      3,
    );
  });
});

describe("repeats", () => {
  test("a repeat answers as the first did: at once, after later changes, and on another gateway", async () => {
    const user = newUser();
    const grant = await sign(user, user, "grantInstallation", { installationKey: keys[0] });
    const [first, twin] = await Promise.all([
      gateway.did.grantInstallation(grant),
      gateway.did.grantInstallation(grant),
    ]);
    expect(twin).toEqual(first);
    await write(user, user, "revokeInstallation", { installationKey: keys[0] });
    const deactivation = await sign(user, user, "changeOwner", { newOwner: zeroAddress });
    const last = await gateway.did.changeOwner(deactivation);

    const spent = await relayNonce();
    const { did: other } = await gateway.serve();
    expect(await other.grantInstallation(grant)).toEqual(first);
    expect(await other.changeOwner(deactivation)).toEqual(last);
    expect(await relayNonce()).toBe(spent);
  });

  test("of two changes signed over one nonce, the relay pays for one", async () => {
    const [owner, other] = [newUser(), newUser()];
    await write(other, other, "changeOwner", { newOwner: owner.address });
    const writes = await Promise.all(
      [owner, other].map((identity) =>
        sign(owner, identity, "grantInstallation", { installationKey: keys[0] }),
      ),
    );
    const spent = await relayNonce();
    const outcomes = await Promise.allSettled(
      writes.map((params) => gateway.did.grantInstallation(params)),
    );
    expect(outcomes.map(({ reason }) => reason?.reason).sort()).toEqual([
      "bad_signature",
      undefined,
    ]);
    expect(await relayNonce()).toBe(spent + 1);
  });
});

describe("refusals", () => {
  test.each([
    [
      "another key",
      "bad_signature",
      (_, user) => sign(bob, user, "grantInstallation", { installationKey: keys[0] }),
    ],
    ["other params than were signed", "bad_signature", (signed) => ({ ...signed, validity: 1 })],
    [
      "a signature that is no point",
      "bad_signature",
      (signed) => ({ ...signed, signature: "ff".repeat(65) }),
    ],
    [
      "a short signature",
      "invalid_params",
      (signed) => ({ ...signed, signature: "ff".repeat(64) }),
    ],
    [
      "the zero identity",
      "zero_identity",
      (signed) => ({ ...signed, did: zeroAddress, signature: "00".repeat(65) }),
    ],
    ["a malformed DID", "invalid_did", (signed) => ({ ...signed, did: "did:ethr:nobody" })],
    [
      "an unknown network",
      "unknown_network",
      (signed) => ({ ...signed, did: `did:ethr:${bob.address}` }),
    ],
  ])("a write with %s is %s, and costs nothing", async (_, reason, spoil) => {
    const user = newUser();
    const spent = await relayNonce();
    const params = await spoil(
      await sign(user, user, "grantInstallation", { installationKey: keys[0] }),
      user,
    );
    await expect(gateway.did.grantInstallation(params)).rejects.toMatchObject({ reason });
    expect(await relayNonce()).toBe(spent);
  });

  test("a deactivated DID takes no more writes, though the contract would accept them", async () => {
    const user = newUser();
    await write(user, user, "changeOwner", { newOwner: zeroAddress });
    await expect(
      write(user, user, "grantInstallation", { installationKey: keys[0] }),
    ).rejects.toMatchObject({ reason: "did_deactivated" });
  });

  test("without a relay key, reads work and writes say why they do not", async () => {
    const { did } = await gateway.serve(
      {},
      { relayKey: undefined, relay: { dailyBudget: undefined } },
    );
    expect(await did.info({})).toEqual({ chainId: 31337, registry: gateway.anvil.didRegistry });
    await expect(write(bob, bob, "changeOwner", { newOwner: zeroAddress }, did)).rejects.toThrow(
      "POSTERN_RELAY_KEY",
    );
  });
});
