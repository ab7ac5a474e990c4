import type { WelcomeMessage, WrapperAlgorithm } from "@postern/mls/definition";
import type { MlsApi, WelcomeInput } from "../gen/mls_pb.ts";
import type { Handlers } from "../grpc/call.ts";
import { mls, relay } from "../grpc/call.ts";
import { Rejection } from "../grpc/status.ts";
import { ReplyBudget, readPaging } from "./paging.ts";

/** Numbered from 1 on the wire. */
const algorithms: WrapperAlgorithm[] = ["curve25519", "xwing", "symmetric"];

export const welcomes = {
  async sendWelcomeMessages({ messages }, call) {
    if (messages.length === 0) throw new Rejection("no welcome messages to send");
    await mls(call).sendWelcomeMessages({ messages: messages.map(readInput) });
    return {};
  },

  async queryWelcomeMessages({ topic: installationKey, paging: asked }, call) {
    if (installationKey.length === 0) throw new Rejection("installation is required");
    const query = readPaging(asked, "desc");
    const found = await mls(call).queryWelcomeMessages({ installationKey, ...query });
    const { rows, paging } = new ReplyBudget().page(query, found.messages, found.nextCursor);
    return { messages: rows.map(toMessage), paging };
  },

  async subscribeWelcomeMessages(request, call) {
    if (request.filters.length === 0) throw new Rejection("no valid filters provided");
    const filters = request.filters.map(({ topic, idCursor }) => {
      if (topic.length === 0) throw new Rejection("a filter is nil or installation key is empty");
      return { installationKey: topic, cursor: idCursor };
    });
    return relay(await mls(call).subscribeWelcomeMessages({ filters }), toMessage, call);
  },
} satisfies Partial<Handlers<typeof MlsApi>>;

function readInput({ kind }: WelcomeInput) {
  if (!kind.case) throw new Rejection("invalid welcome message: missing version");
  const { installationKey, data, hpkePublicKey, welcomeMetadata } = kind.value;
  const isPointer = kind.case === "pointer";
  if (installationKey.length === 0 || data.length === 0) {
    throw new Rejection(isPointer ? "invalid welcome pointer message" : "invalid welcome message");
  }
  return {
    kind: kind.case,
    installationKey,
    data,
    hpkePublicKey,
    // Older clients name no algorithm, and one unknown number fails its reader's whole page.
    wrapperAlgorithm: algorithms[kind.value.wrapperAlgorithm - 1] ?? "curve25519",
    welcomeMetadata: isPointer ? undefined : welcomeMetadata,
  };
}

export function toMessage({ kind, wrapperAlgorithm, ...body }: WelcomeMessage) {
  const value = { ...body, wrapperAlgorithm: algorithms.indexOf(wrapperAlgorithm) + 1 };
  return { kind: { case: kind, value } };
}
