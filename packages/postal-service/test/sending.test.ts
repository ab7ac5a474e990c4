import { createHash } from "node:crypto";
import { signPostalMessage } from "@postern/client";
import { testAccount } from "@postern/testing/chain";
import { outage } from "@postern/testing/node-proxy";
import { keccak256, stringToBytes, stringToHex, zeroAddress, zeroHash } from "viem";
import { describe, expect, test } from "vitest";
import { messageDigest } from "../src/definition.ts";
import { textOf, usePostalGateway } from "./fixture.ts";

const gateway = usePostalGateway();
const relay = testAccount("relay").address;
let names = 0;

/** An account with no ether. */
const newUser = () => testAccount(`user ${names++}`);
const relayNonce = () => gateway.anvil.client.getTransactionCount({ address: relay });
const read = async (conversationId) =>
  (await gateway.postal.getMessages({ conversationId })).messages;

describe("unsigned messages", () => {
  test("a plain string goes as UTF-8 to the default conversation, even one that looks like hex", async () => {
    const sent = await gateway.client.request("postalService_sendMessage", ["héllo ✉"]);
    await gateway.postal.sendMessage({ message: "0xbeef" });
    expect(sent.conversationId).toBe(zeroHash);
    const messages = await read();
    expect(messages.map(textOf)).toEqual(["héllo ✉", "0xbeef"]);
    expect(messages[0]).toMatchObject({
      transactionHash: sent.transactionHash,
      blockNumber: BigInt(sent.blockNumber),
    });
  });

  test("a conversation's name stands for its SHA3-256 hash, and bytes come back as sent", async () => {
    const id = createHash("sha3-256").update("test").digest("hex");
    const payload = Uint8Array.of(0, 0xff, 0);
    const sent = await gateway.postal.sendMessage({ message: { conversationId: "test", payload } });
    expect(sent.conversationId).toBe(`0x${id}`);
    for (const spelling of ["test", id, `0x${id.toUpperCase()}`]) {
      expect((await read(spelling)).map((message) => [...message.payload])).toEqual([[0, 0xff, 0]]);
    }
  });

  test("the largest payload allowed is mined, and one byte more is refused by name", async () => {
    const { conversationId } = gateway.newConversation();
    const send = (length) =>
      gateway.postal.sendMessage({
        message: { conversationId, payload: new Uint8Array(length).fill(1) },
      });
    await send(122_880);
    await expect(send(122_881)).rejects.toMatchObject({
      reason: "payload_too_large",
      message: "message must be at most 122880 bytes, got 122881",
    });
    expect((await read(conversationId)).map(({ payload }) => payload.length)).toEqual([122_880]);
  });

  test("nothing is paid to an address with no contract, which an outage hid at start-up", async () => {
    gateway.proxy.intercept = outage;
    const { postal } = await gateway.serve({}, { conversationContract: newUser().address });
    gateway.proxy.intercept = undefined;
    const spent = await relayNonce();
    await expect(postal.sendMessage({ message: "lost" })).rejects.toThrow("has no contract at");
    expect(await relayNonce()).toBe(spent);
  });
});

describe("signed messages", () => {
  test("the digest is that of XMTP's Conversation contract", () => {
    const message = {
      conversationId: keccak256(stringToHex("conversation_id")),
      payload: stringToBytes("payload"),
      identity: "0x90F79bf6EB2c4f870365E785982E1f101E93b906",
      nonce: 0n,
    };
    expect(messageDigest(message)).toBe(
      "0xdd2b7e1ee3500142d224f35b6652782f7e9c4ade1106195d7c074b07fc92cfa5",
    );
  });

  test("one identity's messages land in nonce order when sent together", async () => {
    const user = newUser();
    const { conversationId } = gateway.newConversation();
    const texts = ["one", "two", "three"];
    const signed = await Promise.all(
      texts.map((payload, at) =>
        signPostalMessage(user, { conversationId, payload, nonce: BigInt(at) }),
      ),
    );
    await Promise.all(signed.map((params) => gateway.postal.sendMessage(params)));
    expect((await read(conversationId)).map(textOf)).toEqual(texts);
    expect(await gateway.postal.getNonce({ identity: user.address })).toEqual({ nonce: 3n });
  });

  test("a repeat answers as the first did and posts nothing, also on another gateway", async () => {
    const { conversationId } = gateway.newConversation();
    const sign = (user) => signPostalMessage(user, { conversationId, payload: "same", nonce: 0n });
    const params = await sign(newUser());
    const [first, twin] = await Promise.all(
      [params, params].map((each) => gateway.postal.sendMessage(each)),
    );
    await gateway.postal.sendMessage(await sign(newUser()));

    const { postal: other } = await gateway.serve();
    expect([twin, await other.sendMessage(params)]).toEqual([first, first]);
    expect(await read(conversationId)).toHaveLength(2);
  });

  test("a signature whose v is 0 or 1 is accepted", async () => {
    const { message } = await signPostalMessage(newUser(), {
      conversationId: "parity",
      payload: "hi",
      nonce: 0n,
    });
    const signature = message.signature.replace(/1b$/, "00").replace(/1c$/, "01");
    await gateway.postal.sendMessage({ message: { ...message, signature } });
    expect(await read("parity")).toHaveLength(1);
  });
});

test.each([
  [
    "another payload than was signed",
    "bad_signature",
    (message) => ({ ...message, payload: "0x01" }),
  ],
  [
    "another conversation than was signed",
    "bad_signature",
    (message) => ({ ...message, conversationId: "other" }),
  ],
  ["another identity", "bad_signature", (message) => ({ ...message, identity: relay })],
  [
    "the zero identity",
    "zero_identity",
    (message) => ({ ...message, identity: zeroAddress, signature: "00".repeat(65) }),
  ],
  ["an identity and no signature", "invalid_params", ({ signature, ...rest }) => rest],
  ["a signature and no identity", "invalid_params", ({ identity, ...rest }) => rest],
  ["a payload that is not hex", "invalid_params", () => ({ payload: "hello" })],
  ["no text", "invalid_params", () => ""],
  ["a lone surrogate", "invalid_params", () => "\ud800"],
])("a message with %s is %s, and costs nothing", async (_, reason, spoil) => {
  const { message } = await signPostalMessage(newUser(), { payload: "hi", nonce: 0n });
  const spent = await relayNonce();
  await expect(gateway.postal.sendMessage({ message: spoil(message) })).rejects.toMatchObject({
    reason,
  });
  expect(await relayNonce()).toBe(spent);
});

test("info gives the relay's address and balance, or null without a key", async () => {
  const { anvil } = gateway;
  expect(await gateway.postal.info()).toEqual({
    chainId: 31337,
    contract: anvil.conversationContract,
    confirmations: 0,
    relay: {
      address: relay.toLowerCase(),
      balance: await anvil.client.getBalance({ address: relay }),
      enabled: true,
    },
  });
  const { postal } = await gateway.serve(
    {},
    { relayKey: undefined, relay: { dailyBudget: undefined } },
  );
  expect((await postal.info()).relay).toBeNull();
});
