import { hmacSha256 } from "../crypto/primitives.ts";
import { MessagingError } from "../errors.ts";
import { gatewayChanged, isTooLarge } from "../gateway.ts";
import { currentHmacPeriod } from "./hmac-root.ts";
import { type Page, queryPage } from "./pages.ts";
import type { Replica } from "./replica.ts";
import type { StagedIntent } from "./stage.ts";

interface Posted {
  /** The intents that the gateway will never take. */
  refused: [StagedIntent, MessagingError][];
  /** The rows after the cursor, read once ours were stored. */
  page?: Page | undefined;
}

export async function publish(replica: Replica, intents: readonly StagedIntent[]): Promise<Posted> {
  const { context, record, progress } = replica;
  const groupId = record.id;
  const key = context.hmacRoot.keyFor(groupId, currentHmacPeriod());
  const messages = intents.map(({ staged: { data, shouldPush } }) => ({
    data,
    shouldPush,
    senderHmac: hmacSha256(key, data),
  }));
  try {
    // A batch runs in order, so reading our rows back takes no round trip of its own.
    const [{ messages: receipts }, page] = await context.gateway.call((client) =>
      client.batch(() => [
        client.mls.sendGroupMessages({ messages }),
        queryPage(client, replica).catch(() => undefined),
      ]),
    );
    // If the write had to be retried, the query may have run first.
    const isAfter = receipts.every(({ id }) => id <= (page?.messages.at(-1)?.id ?? 0n));
    if (receipts.every(({ id }) => id > progress.cursor))
      return { refused: [], page: isAfter || page?.nextCursor ? page : undefined };
    throw gatewayChanged(`has lost rows of group ${groupId} that we have read`, { groupId });
  } catch (error) {
    if (!isTooLarge(error)) throw error;
    if (intents.length === 1) return { refused: intents.map((it) => [it, tooLarge(error)]) };
    const refused = [];
    for (const intent of intents) refused.push(...(await publish(replica, [intent])).refused);
    return { refused };
  }
}

export function tooLarge(refusal: MessagingError): MessagingError {
  return new MessagingError("too_large", refusal.message, { cause: refusal.cause });
}
