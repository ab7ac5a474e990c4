import { isUtf8 } from "node:buffer";
import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { RpcError, rpcErrors } from "@postern/rpc";

/** Leaves room for fields that newer clients add, yet bounds the walk. */
const fieldsPerItem = 16;

/**
 * Refuses a message that would not decode, or would decode to too much: two bytes can spell a list
 * item that takes hundreds to hold. The decoder checks neither counts nor wire types.
 * Gives the number of items.
 */
export function checkShape(schema: DescMessage, message: Uint8Array, maxItems: number): number {
  let itemsLeft = maxItems;
  let fieldsLeft = maxItems * fieldsPerItem;

  const reader = new BinaryReader(message);

  function walk({ fields }: DescMessage, length: number): void {
    const end = reader.pos + length;
    while (reader.pos < end) {
      const [number, wireType] = reader.tag();
      const field = fields.find((each) => each.number === number);
      if (--fieldsLeft < 0 || (field?.fieldKind === "list" && --itemsLeft < 0)) {
        throw rpcErrors.request_too_large(`The request holds more than ${maxItems} items`);
      }
      if (wireType === WireType.StartGroup || (field && wireType !== wireTypeOf(field))) {
        throw new Error(`field ${number} has wire type ${wireType}`);
      }
      if (!field) reader.skip(wireType);
      else if (wireType === WireType.Varint) reader.uint64();
      else if (field.message) walk(field.message, reader.uint32());
      else if (field.scalar === ScalarType.BYTES) reader.skip(wireType);
      else if (!isUtf8(reader.bytes())) throw new Error(`field ${number} is not UTF-8`);
    }
    if (reader.pos > end) throw new Error("a field runs past the end of its message");
  }

  try {
    walk(schema, message.length);
    return maxItems - itemsLeft;
  } catch (error) {
    if (error instanceof RpcError || !(error instanceof Error)) throw error;
    const fault = `The message is not the protobuf that this call takes: ${error.message}`;
    throw rpcErrors.invalid_request(fault);
  }
}

/** Requests hold no fixed-width numbers and no packed lists. */
function wireTypeOf({ message, scalar }: DescField): WireType {
  const isDelimited = message || scalar === ScalarType.BYTES || scalar === ScalarType.STRING;
  return isDelimited ? WireType.LengthDelimited : WireType.Varint;
}
