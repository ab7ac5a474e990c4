// Hands ciphertext to the gateway.
import { concatBytes, fromHex, toUtf8 } from "../bytes.ts";
import type { Context } from "../context.ts";
import { hkdfExpand, hkdfExtract, hmacSha256 } from "../crypto/primitives.ts";
import { MessagingError } from "../errors.ts";
import { isTooLarge } from "../gateway.ts";
import { day } from "../time.ts";
import type { SealedIntent } from "./seal.ts";

const hmacSalt = toUtf8("libXMTP HKDF salt!");

export function currentHmacPeriod(): number {
  return Math.floor(Date.now() / (30 * day));
}

/** The key with which a push server recognises this installation's own messages. */
export function hmacKey(rootKey: Uint8Array, groupId: string, period: number): Uint8Array {
  const id = fromHex(groupId);
  const periodBytes = new Uint8Array(8);
  new DataView(periodBytes.buffer).setBigInt64(0, BigInt(period), true);
  const secret = hkdfExtract(hmacSalt, concatBytes(rootKey, id));
  return hkdfExpand(secret, concatBytes(id, periodBytes), 42);
}

/** Gives back the intents that the gateway will never take. */
export async function post(
  context: Context,
  groupId: string,
  intents: readonly SealedIntent[],
): Promise<[SealedIntent, MessagingError][]> {
  const key = hmacKey(context.self.hmacKey, groupId, currentHmacPeriod());
  const messages = intents.map(({ sealed: { data, shouldPush } }) => ({
    data,
    shouldPush,
    senderHmac: hmacSha256(key, data),
  }));
  try {
    await context.gateway.call(({ mls }) => mls.sendGroupMessages({ messages }));
    return [];
  } catch (error) {
    if (!isTooLarge(error)) throw error;
    if (intents.length === 1) return intents.map((intent) => [intent, tooLarge(error)]);
    const refused = [];
    for (const intent of intents) refused.push(...(await post(context, groupId, [intent])));
    return refused;
  }
}

export function tooLarge(refusal: MessagingError): MessagingError {
  return new MessagingError("too_large", refusal.message, { cause: refusal.cause });
}
