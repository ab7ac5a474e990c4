import { createHash } from "node:crypto";
import { type Column, type SQL, sql } from "drizzle-orm";

/** Inbox ids and spent keys are hex in code, and half the size as bytes in the database. */
export function fromDigits(digits: string): Uint8Array {
  return Buffer.from(digits, "hex");
}

export function isAnyOf(column: Column, hexValues: readonly string[]): SQL {
  return sql`${column} = any(${sql.param(hexValues.map(fromDigits))}::bytea[])`;
}

export function digestOf(data: Uint8Array): Uint8Array {
  return createHash("sha256").update(data).digest();
}
