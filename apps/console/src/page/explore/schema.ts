import { isRecord, type JsonSchema } from "@postern/rpc";

export interface Field {
  name: string;
  description?: string;
  required?: boolean;
  schema: JsonSchema;
}

/** A short name for what a JSON Schema accepts, such as `address[]` or `"asc" | "desc"`. */
export function typeName(schema: JsonSchema, { omitNull = false } = {}): string {
  const names = alternatives(schema).flatMap(namesOf);
  return [...new Set(names)].filter((name) => !omitNull || name !== "null").join(" | ") || "null";
}

/** The fields of the objects that a schema describes, looking through unions and arrays. */
export function fieldsOf(schema: JsonSchema): Field[] {
  const variants = objectsIn(schema).map(({ properties, required }) =>
    Object.entries(isRecord(properties) ? properties : {}).map(([name, value]) => {
      const field = asSchema(value);
      return {
        name,
        description: descriptionOf(field),
        required: Array.isArray(required) && required.includes(name),
        schema: field,
      };
    }),
  );
  const all = variants.flat();
  return [...new Set(all.map(({ name }) => name))].map((name) => {
    const same = all.filter((field) => field.name === name);
    return {
      name,
      description: same.find(({ description }) => description)?.description,
      required: same.filter(({ required }) => required).length === variants.length,
      schema: { anyOf: same.map((field) => field.schema) },
    };
  });
}

export function descriptionOf(schema: JsonSchema): string | undefined {
  return [schema, ...alternatives(schema)]
    .map(({ description }) => description)
    .find((description) => typeof description === "string");
}

function objectsIn(schema: JsonSchema): JsonSchema[] {
  return alternatives(schema).flatMap((each) => {
    if (isRecord(each.items)) return objectsIn(each.items);
    return isRecord(each.properties) ? [each] : [];
  });
}

function alternatives(schema: JsonSchema): JsonSchema[] {
  const union = schema.anyOf ?? schema.oneOf;
  return Array.isArray(union) ? union.map(asSchema).flatMap(alternatives) : [schema];
}

function namesOf(schema: JsonSchema): string[] {
  if ("const" in schema) return [JSON.stringify(schema.const)];
  if (Array.isArray(schema.enum)) return schema.enum.map((value) => JSON.stringify(value));
  if (schema.title === "bytes" || schema.title === "hex") {
    const length = /\{(\d+)\}\$$/.exec(String(schema.pattern))?.[1];
    return [`bytes${length ?? ""}`];
  }
  if (typeof schema.title === "string") return [schema.title];
  if (schema.type !== "array") return [schema.type ?? "any"].flat().map(String);
  const item = typeName(asSchema(schema.items));
  return [item.includes(" | ") ? `(${item})[]` : `${item}[]`];
}

function asSchema(value: unknown): JsonSchema {
  return isRecord(value) ? value : {};
}
