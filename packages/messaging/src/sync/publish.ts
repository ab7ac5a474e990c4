import { hmacSha256 } from "../crypto/primitives.ts";
import { MessagingError } from "../errors.ts";
import { gatewayChanged, isTooLarge } from "../gateway.ts";
import { currentHmacPeriod } from "./hmac-root.ts";
import type { Replica } from "./replica.ts";
import type { StagedIntent } from "./stage.ts";

/** Gives back the intents that the gateway will never take. */
export async function publish(
  replica: Replica,
  intents: readonly StagedIntent[],
): Promise<[StagedIntent, MessagingError][]> {
  const { context, record, progress } = replica;
  const groupId = record.id;
  const key = context.hmacRoot.keyFor(groupId, currentHmacPeriod());
  const messages = intents.map(({ staged: { data, shouldPush } }) => ({
    data,
    shouldPush,
    senderHmac: hmacSha256(key, data),
  }));
  try {
    const receipts = await context.gateway.call(({ mls }) => mls.sendGroupMessages({ messages }));
    if (receipts.messages.every(({ id }) => id > progress.cursor)) return [];
    throw gatewayChanged(`has lost rows of group ${groupId} that we have read`, { groupId });
  } catch (error) {
    if (!isTooLarge(error)) throw error;
    if (intents.length === 1) return intents.map((intent) => [intent, tooLarge(error)]);
    const refused = [];
    for (const intent of intents) refused.push(...(await publish(replica, [intent])));
    return refused;
  }
}

export function tooLarge(refusal: MessagingError): MessagingError {
  return new MessagingError("too_large", refusal.message, { cause: refusal.cause });
}
