import * as z from "zod";
import type { Codec } from "./codecs.ts";
import { describeType, firstFault } from "./faults.ts";
import { wireSchemaOf } from "./wire-schema.ts";

/** By definition, which a described copy of a schema shares. */
const lists = new WeakMap<object, { item: z.ZodType; max: number }>();
/** The start of each array that is being read ahead. */
const readAlready = new WeakMap<object, { item: z.ZodType; items: unknown[] }>();
const sliceItems = 5000;

/**
 * A list inside params. It checks the length first and stops at the first bad item, so a huge or
 * wholly wrong list costs no more than a small one.
 */
export function list<Item extends z.ZodType>(
  item: Item,
  { min = 0, max }: { min?: number; max: number },
): Codec<z.output<Item>[], readonly z.input<Item>[]> {
  const schema = z
    .custom<readonly z.input<Item>[]>(Array.isArray, {
      error: ({ input }) =>
        input === undefined ? "is required" : `must be an array, got ${describeType(input)}`,
    })
    .meta({ type: "array", items: wireSchemaOf(item), minItems: min, maxItems: max })
    .transform((values, context) => {
      const refuse = (message: string, path: PropertyKey[] = []) => {
        context.issues.push({ code: "custom", message, path, input: values });
        return z.NEVER;
      };
      if (values.length < min) return refuse(`must have at least ${countItems(min)}`);
      if (values.length > max) {
        return refuse(`must have at most ${countItems(max)}, got ${values.length}`);
      }
      const known = readAlready.get(values);
      const items = (known?.item === item ? known.items : []) as z.output<Item>[];
      while (items.length < values.length) {
        const value = values[items.length];
        const parsed = item.safeParse(value);
        if (!parsed.success) {
          const { message, path } = firstFault(item, value);
          return refuse(message, [items.length, ...path]);
        }
        items.push(parsed.data);
      }
      return items;
    });
  lists.set(schema.def, { item, max });
  return schema;
}

function countItems(count: number): string {
  return count === 1 ? "1 item" : `${count} items`;
}

export function isLongList(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length > sliceItems;
}

/** Reads a list's items a slice at a time, as far as the first bad one, for `then` to go on from. */
export async function readAhead<Result>(
  schema: z.ZodType,
  values: unknown[],
  pause: () => Promise<void>,
  then: () => Result,
): Promise<Result> {
  const { item, max = 0 } = lists.get(schema.def) ?? {};
  if (!item || values.length > max) return then();
  const items: unknown[] = [];
  for (const value of values) {
    const parsed = item.safeParse(value);
    if (!parsed.success) break;
    if (items.push(parsed.data) % sliceItems === 0) await pause();
  }
  readAlready.set(values, { item, items });
  try {
    return then();
  } finally {
    readAlready.delete(values);
  }
}
