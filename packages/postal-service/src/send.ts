import {
  type Chain,
  conversationAbi,
  isSignedBy,
  type Mined,
  refuseZeroIdentity,
  relayErrors,
  splitSignature,
} from "@postern/chain";
import { type Hex, toHex } from "@postern/rpc";
import { encodeFunctionData } from "viem";
import type { Conversations } from "./conversations.ts";
import { messageDigest } from "./definition.ts";

export interface Outbox {
  chain: Chain;
  address: Hex;
  conversations: Conversations;
}

interface Message {
  conversationId: Hex;
  payload: Uint8Array;
}

/** How many of a conversation's newest messages a repeat is looked for among. */
const repeatWindow = 1000;
/** Each of these costs a call to the node, for a signature that may be nobody's. */
const maxLookalikes = 128;

export function nonceOf({ chain, address }: Outbox, identity: Hex): Promise<bigint> {
  return chain.node.readContract({ address, abi: conversationAbi }, "nonce", [identity]);
}

export async function sendUnsigned(
  { chain, address }: Outbox,
  message: Message,
  caller: string,
): Promise<Mined> {
  // Sent to an address with no contract, the message would be paid for, mined and lost.
  await chain.node.readContract({ address, abi: conversationAbi }, "lastMessage", [
    message.conversationId,
  ]);
  const args = [message.conversationId, toHex(message.payload)] as const;
  const data = encodeFunctionData({ abi: conversationAbi, functionName: "sendMessage", args });
  return chain.relay.send({ to: address, data, caller });
}

export function sendSigned(
  outbox: Outbox,
  message: Message & { identity: Hex; signature: Hex },
  caller: string,
): Promise<Mined> {
  const { chain, address } = outbox;
  const { conversationId, payload, identity, signature } = message;
  refuseZeroIdentity(identity);
  const args = [conversationId, toHex(payload), identity, ...splitSignature(signature)] as const;
  const data = encodeFunctionData({
    abi: conversationAbi,
    functionName: "sendMessageSigned",
    args,
  });

  const signer = `${address}:${identity}`;
  return chain.relay.inTurn(signer, async () => {
    const nonce = await nonceOf(outbox, identity);
    if (await isSignedBy(identity, messageDigest({ ...message, nonce }), signature)) {
      return chain.relay.send({ to: address, data, caller, claim: `${signer}:${nonce}` });
    }
    const first =
      nonce > 0n && (await chain.relay.findMined(data, await lookalikes(outbox, message)));
    if (first) return first;
    throw relayErrors.bad_signature(
      `signature is not by ${identity} over this message and its nonce, which is ${nonce}`,
      { nonce: String(nonce) },
    );
  });
}

/** Recent messages with the same payload, newest first. */
async function lookalikes({ chain, conversations }: Outbox, { conversationId, payload }: Message) {
  const request = {
    conversationId,
    position: undefined,
    limit: repeatWindow,
    direction: "desc",
  } as const;
  const { messages } = await chain.node.atHead((head) =>
    conversations.page({ ...request, lastBlock: head.number }, head),
  );
  return messages
    .filter((message) => Buffer.compare(message.payload, payload) === 0)
    .slice(0, maxLookalikes);
}
