import * as z from "zod";

export type JsonSchema = Record<string, unknown>;

/** The JSON Schema (draft 7, as OpenRPC asks) of what `schema` reads off the wire. */
export function wireSchemaOf(schema: z.ZodType): JsonSchema {
  const { $schema: _, ...wireSchema } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
  });
  return wireSchema;
}
