import type { GroupMessageInput, MlsApi } from "../gen/mls_pb.ts";
import type { Handlers } from "../grpc/call.ts";
import { mls, relay } from "../grpc/call.ts";
import { Rejection } from "../grpc/status.ts";
import { isTopic, lookUp } from "./lookup.ts";
import { ReplyBudget, readPaging } from "./paging.ts";

export const groupMessages = {
  async sendGroupMessages({ messages }, call) {
    if (messages.length === 0) throw new Rejection("no group messages to send");
    await mls(call).sendGroupMessages({ messages: messages.map(readInput) });
    return {};
  },

  async queryGroupMessages(request, call) {
    if (request.topic.length === 0) throw new Rejection("group is required");
    const query = readPaging(request.paging, "desc");
    const found = await mls(call).queryGroupMessages({ groupId: request.topic, ...query });
    const { rows, paging } = new ReplyBudget().page(query, found.messages, found.nextCursor);
    return { messages: rows.map((v1) => ({ v1 })), paging };
  },

  async getNewestGroupMessage({ groupIds, includeContent }, call) {
    if (groupIds.length === 0) throw new Rejection("no group ids provided");
    const newest = await lookUp(groupIds, isTopic, async (groupIds) => {
      return (await mls(call).getNewestGroupMessages({ groupIds, includeContent })).messages;
    });
    return { answers: newest.map((v1) => (v1 ? { message: { v1 } } : {})) };
  },

  async subscribeGroupMessages(request, call) {
    const filters = request.filters.map(({ topic, idCursor }) => ({
      groupId: topic,
      cursor: idCursor,
    }));
    return relay(await mls(call).subscribeGroupMessages({ filters }), (v1) => ({ v1 }), call);
  },
} satisfies Partial<Handlers<typeof MlsApi>>;

function readInput({ v1 }: GroupMessageInput) {
  if (!v1?.data.length) throw new Rejection("invalid group message");
  return { data: v1.data, senderHmac: v1.senderHmac, shouldPush: v1.shouldPush };
}
