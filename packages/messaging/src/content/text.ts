import { readText } from "../arguments.ts";
import { fromUtf8, toUtf8 } from "../bytes.ts";
import { invalidArgument } from "../errors.ts";
import { type Content, defineCodec } from "./codec.ts";

function textCodec(contentType: string) {
  return defineCodec<string>({
    contentType,
    encode: (value) => ({
      bytes: toUtf8(readText("text", value)),
      parameters: { encoding: "UTF-8" },
    }),
    decode({ bytes, parameters: { encoding = "UTF-8" } }) {
      if (encoding !== "UTF-8") throw new Error("text must be UTF-8");
      return fromUtf8(bytes);
    },
  });
}

export const text = textCodec("xmtp.org/text:1.0");
export const markdown = textCodec("xmtp.org/markdown:1.0");

/** A plain string stands for text. */
export function toContent(content: string | Content): Content {
  if (typeof content === "string") return text.of(content);
  if (content?.bytes instanceof Uint8Array) return content;
  throw invalidArgument("content", "must be a string, or come from a codec's of()");
}
