import { isRecord, type JsonSchema } from "@postern/rpc";

/** A schema as a reader would sketch it: `{id: uint64, data?: bytes}[]`. */
export function shapeOf(schema: JsonSchema, levels = 3): string {
  const { title, type, items, properties, required, anyOf, oneOf } = schema;
  if (typeof title === "string") return title;
  if ("const" in schema) return JSON.stringify(schema.const);
  if (Array.isArray(schema.enum))
    return schema.enum.map((word) => JSON.stringify(word)).join(" | ");

  const branches = [anyOf, oneOf].flat().filter(isRecord);
  if (branches.length > 0) return branches.map((branch) => shapeOf(branch, levels)).join(" | ");
  if (isRecord(items)) {
    const item = shapeOf(items, levels);
    return items.anyOf || items.enum ? `(${item})[]` : `${item}[]`;
  }
  if (!isRecord(properties)) return [type ?? "any"].flat().join(" | ");
  if (levels === 0) return "{…}";

  const fields = Object.entries(properties as Record<string, JsonSchema>).map(([name, field]) =>
    Array.isArray(required) && required.includes(name)
      ? `${name}: ${shapeOf(field, levels - 1)}`
      : `${name}?: ${optionalShapeOf(field, levels - 1)}`,
  );
  return `{${fields.join(", ")}}`;
}

/** Null means the same as absent, so it goes unsaid. */
export function optionalShapeOf(schema: JsonSchema, levels?: number): string {
  return shapeOf(schema, levels).replace(/ \| null$/, "");
}
