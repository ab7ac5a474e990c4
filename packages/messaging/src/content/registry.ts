import { attachment, remoteAttachment } from "./attachment.ts";
import { type Codec, type DecodedContent, majorType, parseContent } from "./codec.ts";
import { groupUpdated } from "./group-updated.ts";
import { legacyReaction, reaction } from "./reaction.ts";
import { reply } from "./reply.ts";
import { deletion, leaveRequest, readReceipt } from "./signals.ts";
import { markdown, text } from "./text.ts";

/** The content types that every messenger reads. */
export const codecs = {
  text,
  markdown,
  reaction,
  legacyReaction,
  reply,
  readReceipt,
  attachment,
  remoteAttachment,
  deletion,
  leaveRequest,
  groupUpdated,
};

export type DecodeContent = (serialized: Uint8Array) => DecodedContent;

const maxNesting = 8;

/** The decoder never throws: what another member sent must not break reading the rest. */
export function contentDecoder(custom: readonly Codec[] = []): DecodeContent {
  const all: Codec[] = [...Object.values(codecs), ...custom];
  const byType = new Map(all.map((codec) => [majorType(codec.contentType), codec]));

  const decode = (serialized: Uint8Array, depth: number): DecodedContent => {
    const parsed = parseContent(serialized);
    if (!parsed) return { contentType: "", content: undefined };
    const { contentType, fallback, isCompressed } = parsed;
    const unread = { contentType, content: undefined, ...(fallback && { fallback }) };
    const codec = byType.get(majorType(contentType));
    if (!codec || isCompressed || depth > maxNesting) return unread;
    try {
      return { ...unread, content: codec.decode(parsed, (nested) => decode(nested, depth + 1)) };
    } catch {
      return unread;
    }
  };
  return (serialized) => decode(serialized, 0);
}

/** For what the SDK itself acts on, which an app's codecs must not be able to redefine. */
export const decodeStandard = contentDecoder();
