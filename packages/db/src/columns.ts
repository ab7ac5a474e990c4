import { bigint, customType } from "drizzle-orm/pg-core";

/** A plain view, since the driver's `Buffer` slices, compares and serialises differently. */
export function plainBytes(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export const bytea = customType<{ data: Uint8Array; driverData: Uint8Array }>({
  dataType: () => "bytea",
  fromDriver: plainBytes,
});

/** A `bigint` column that is a `bigint` in code. */
export function int64(name: string) {
  return bigint(name, { mode: "bigint" });
}

const maxInt64 = 2n ** 63n - 1n;

/** The wire's integers are unsigned and Postgres's are signed. No stored id is past this. */
export function clampToInt64(value: bigint): bigint {
  return value > maxInt64 ? maxInt64 : value;
}
