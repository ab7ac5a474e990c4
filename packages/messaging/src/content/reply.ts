import { readId } from "../arguments.ts";
import { type Content, type DecodedContent, defineCodec, serializeContent } from "./codec.ts";
import { toContent } from "./text.ts";

interface Reference {
  /** The id of the message replied to. */
  reference: string;
  /** Who sent that message. */
  referenceInboxId?: string;
}

export interface NewReply extends Reference {
  content: string | Content;
}

export interface Reply extends Reference, DecodedContent {}

function readReference({ reference, referenceInboxId }: Partial<Reference>) {
  return {
    reference: readId("reference", reference),
    ...(referenceInboxId && { referenceInboxId: readId("referenceInboxId", referenceInboxId) }),
  };
}

export const reply = defineCodec<NewReply, Reply>({
  contentType: "xmtp.org/reply:1.0",
  encode(value) {
    const nested = toContent(value.content);
    return {
      bytes: serializeContent(nested),
      parameters: { ...readReference(value), contentType: nested.contentType },
      fallback: typeof value.content === "string" ? `Reply: ${value.content}` : "Sent a reply",
    };
  },
  decode: ({ bytes, parameters }, decodeNested) => ({
    ...readReference(parameters),
    ...decodeNested(bytes),
  }),
});
