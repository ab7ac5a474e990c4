import { getTableConfig, type PgColumn, type PgTable } from "drizzle-orm/pg-core";
import { plainBytes } from "../columns.ts";
import type { RawRow } from "../driver.ts";

/** What the log adds to an entry. Ids rise within a topic, with gaps, and are never reused. */
export interface Stamp {
  id: bigint;
  createdNs: bigint;
}

/**
 * A log's table has `id` (an identity column), `created_ns`, a primary key of topic and id, and a
 * unique, generated `digest` by which a repeat is known.
 */
export interface LogTable<Entry> {
  table: PgTable;
  /** The column of each field. */
  columns: Record<keyof Entry & string, PgColumn>;
  /** The field that names an entry's topic, in bytes. */
  topic: keyof Entry & string;
  /** The digest as SQL over those columns. */
  digest: string;
}

/** More than the framing that protobuf puts around a row, so byte budgets hold for gRPC too. */
const rowOverheadBytes = 64;

export function qualifiedName(table: PgTable): string {
  const { schema = "public", name } = getTableConfig(table);
  return `${schema}.${name}`;
}

/** Some of a log's fields: how SQL names them, how large they are, and how to read them back. */
export class Projection<Entry, Key extends keyof Entry & string = keyof Entry & string> {
  readonly fields: { key: Key; column: PgColumn }[];
  /** `id, created_ns` and the fields. A query selects these first. */
  readonly list: string;
  /** How many columns that is. */
  readonly width: number;
  /** A row's bytes as SQL. It reads a large value's length without fetching the value. */
  readonly size: string;
  readonly #byteKeys: Key[];

  constructor({ columns }: LogTable<Entry>, keys: readonly Key[] = Object.keys(columns) as Key[]) {
    this.fields = keys.map((key) => ({ key, column: columns[key] }));
    this.list = ["id", "created_ns", ...this.fields.map(({ column }) => column.name)].join(", ");
    this.width = 2 + keys.length;
    this.#byteKeys = keys.filter((key) => columns[key].getSQLType() === "bytea");
    const lengths = this.#byteKeys.map((key) => `octet_length(${columns[key].name})`);
    this.size = `(${[rowOverheadBytes, ...lengths].join(" + ")})`;
  }

  sizeOf(entry: Entry): number {
    let size = rowOverheadBytes;
    for (const key of this.#byteKeys) size += (entry[key] as Uint8Array).length;
    return size;
  }

  /** The row that an entry became. Its bytes are copied, since a view would hold a whole request. */
  copy(entry: Entry, { id, createdNs }: Stamp): Stamp & Entry {
    const row: Record<string, unknown> = { id, createdNs };
    for (const { key } of this.fields) row[key] = entry[key];
    for (const key of this.#byteKeys) row[key] = plainBytes(Buffer.from(entry[key] as Uint8Array));
    return row as Stamp & Entry;
  }

  decode(row: RawRow): Stamp & Pick<Entry, Key> {
    const decoded: Record<string, unknown> = { id: toBigInt(row[0]), createdNs: toBigInt(row[1]) };
    let at = 2;
    for (const { key, column } of this.fields) {
      const value = row[at++];
      decoded[key] = value === null ? null : column.mapFromDriverValue(value);
    }
    return decoded as Stamp & Pick<Entry, Key>;
  }
}

export function toBigInt(value: unknown): bigint {
  return BigInt(value as string | number | bigint);
}
