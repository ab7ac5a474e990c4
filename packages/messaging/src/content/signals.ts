// Content that tells members something about the conversation, and is not itself shown.
import { readId } from "../arguments.ts";
import { decodeProto, encodeProto, noBytes } from "../bytes.ts";
import { DeleteMessageSchema } from "../gen/content_pb.ts";
import { defineCodec } from "./codec.ts";

function signal(contentType: string) {
  return defineCodec<void, Record<string, never>>({
    contentType,
    shouldPush: false,
    encode: () => ({ bytes: noBytes }),
    decode: () => ({}),
  });
}

export const readReceipt = signal("xmtp.org/readReceipt:1.0");
export const leaveRequest = signal("xmtp.org/leave_request:1.0");

export const deletion = defineCodec<{ messageId: string }>({
  contentType: "xmtp.org/deleteMessage:1.0",
  shouldPush: false,
  encode: ({ messageId }) => ({
    bytes: encodeProto(DeleteMessageSchema, { messageId: readId("messageId", messageId) }),
  }),
  decode: ({ bytes }) => ({
    messageId: readId("messageId", decodeProto(DeleteMessageSchema, bytes).messageId),
  }),
});
