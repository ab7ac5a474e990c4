import { testAccount } from "@postern/testing/chain";
import { encodePacked, keccak256, recoverAddress, stringToHex, toHex, zeroHash } from "viem";
import { expect, test } from "vitest";
import { signDidWrite, signPostalMessage } from "../src/index.ts";

const alice = testAccount("alice");
const bob = testAccount("bob").address;
const state = {
  did: `did:ethr:0x7a69:${alice.address}`,
  registry: `0x${"11".repeat(20)}`,
  identity: alice.address,
  owner: alice.address,
  nonce: 3n,
  attributeNonce: 5n,
};

const label = (text) => ["bytes32", stringToHex(text, { size: 32 })];
const installation = (encoding) => label(`xmtp/installation/${encoding}`.padEnd(32));

function signerOf(signature, parts) {
  const packed = encodePacked(
    ["bytes2", ...parts.map(([type]) => type)],
    ["0x1900", ...parts.map(([, value]) => value)],
  );
  return recoverAddress({ hash: keccak256(packed), signature });
}

test.each([
  [
    "grantInstallation",
    { installationKey: Uint8Array.of(0xab) },
    "setAttribute",
    5n,
    [installation("hex"), ["bytes", "0xab"], ["uint256", 31_536_000n]],
  ],
  [
    "revokeInstallation",
    { installationKey: "AB", encoding: "base64" },
    "revokeAttribute",
    5n,
    [installation("base64"), ["bytes", "0xab"]],
  ],
  [
    "setAttribute",
    { name: "did/svc/Inbox", value: "0x01", validity: 60 },
    "setAttribute",
    5n,
    [label("did/svc/Inbox"), ["bytes", "0x01"], ["uint256", 60n]],
  ],
  [
    "revokeAttribute",
    { name: zeroHash, value: "0x" },
    "revokeAttribute",
    5n,
    [label(""), ["bytes", "0x"]],
  ],
  [
    "addDelegate",
    { delegateType: "sigAuth", delegate: bob, validity: "60" },
    "addDelegate",
    3n,
    [label("sigAuth"), ["address", bob], ["uint256", 60n]],
  ],
  [
    "revokeDelegate",
    { delegateType: "veriKey", delegate: bob },
    "revokeDelegate",
    3n,
    [label("veriKey"), ["address", bob]],
  ],
  ["changeOwner", { newOwner: bob }, "changeOwner", 3n, [["address", bob]]],
])("%s is signed over the registry's digest", async (name, fields, operation, nonce, args) => {
  const { signature, ...params } = await signDidWrite(alice, state, name, fields);
  expect(params).toEqual({ ...fields, did: state.did });
  const common = [
    ["address", state.registry],
    ["uint256", nonce],
    ["address", alice.address],
    ["string", operation],
  ];
  expect(await signerOf(signature, [...common, ...args])).toBe(alice.address);
});

test("a postal message is signed over the contract's digest, with a string as UTF-8", async () => {
  const { message } = await signPostalMessage(alice, { payload: "0xé", nonce: 7n });
  expect(message).toMatchObject({ conversationId: zeroHash, identity: alice.address });
  expect(toHex(message.payload)).toBe(stringToHex("0xé"));
  const parts = [
    ["bytes32", zeroHash],
    ["string", "0xé"],
    ["address", alice.address],
    ["uint256", 7n],
  ];
  expect(await signerOf(message.signature, parts)).toBe(alice.address);
});

test("a bad field is refused by name before anything is signed", async () => {
  const signer = { address: alice.address, sign: () => expect.unreachable() };
  await expect(signDidWrite(signer, state, "changeOwner", { newOwner: "bob" })).rejects.toThrow(
    /^newOwner /,
  );
  await expect(
    signDidWrite(signer, state, "setAttribute", { name: "x".repeat(33), value: "0x" }),
  ).rejects.toThrow(/^name must be 1 to 32 bytes/);
  await expect(
    signPostalMessage(signer, { conversationId: "", payload: "hi", nonce: 0n }),
  ).rejects.toThrow(/^conversationId /);
});
