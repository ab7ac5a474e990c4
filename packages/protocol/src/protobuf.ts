import { type DescMessage, fromBinary, type MessageShape, toBinary } from "@bufbuild/protobuf";
import { equalBytes } from "@noble/curves/utils.js";

/**
 * Decodes bytes that are passed on untouched, for other decoders to read. Protobuf decoders differ
 * over wrong wire types and broken UTF-8, so this takes only what an encoder would write.
 */
export function decodeCanonical<Schema extends DescMessage>(
  schema: Schema,
  bytes: Uint8Array,
): MessageShape<Schema> | undefined {
  try {
    const message = fromBinary(schema, bytes);
    return equalBytes(toBinary(schema, message), bytes) ? message : undefined;
  } catch {
    return undefined;
  }
}
