import { createOfficialClient } from "@postern/testing/official";
import { onTestFinished } from "vitest";

export function createClients(node, count) {
  return Promise.all(Array.from({ length: count }, () => createOfficialClient(node)));
}

/** A client's own copy of a conversation, brought up to date. Undefined before its welcome. */
export async function synced(client, { id }) {
  await client.conversations.sync();
  const conversation = await client.conversations.getConversationById(id);
  await conversation?.sync();
  return conversation;
}

export async function textsIn(conversation) {
  const contents = (await conversation?.messages())?.map(({ content }) => content);
  return contents?.filter((content) => typeof content === "string");
}

export const textsSeenBy = async (client, conversation) =>
  textsIn(await synced(client, conversation));

/** Opens an SDK stream, and gives the list that its values land in. */
export async function collect(open) {
  const values = [];
  const stream = await open({ onValue: (value) => values.push(value), retryDelay: 100 });
  onTestFinished(() => stream.end());
  return values;
}
