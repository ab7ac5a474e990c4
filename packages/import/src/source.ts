import { SetupError } from "@postern/rpc";
import type { TransactionSql } from "postgres";
import { type Copy, copies, isNumbered } from "./copies.ts";
import type { Row } from "./insert.ts";

/** What some rows come to. Two sides that agree on this hold the same ids and timestamps. */
export interface Tally {
  rows: number;
  checksum: string;
}

/** A row's key: a decimal id, or an installation's key. */
export type Key = string | Uint8Array;

const batchRows = 1000;
const batchBytes = 8 * 1024 * 1024;

/** SQL for a tally's checksum, given how one side spells each field. */
export function checksumOf(copy: Copy, spell: (field: Copy["key"]) => string): string {
  const parts = [copy.key, copy.created, ...(copy.updated ? [copy.updated] : [])].map(spell);
  const [key, ...times] = parts;
  const text = [isNumbered(copy) ? key : `encode(${key}, 'hex')`, ...times].join(" || ' ' || ");
  return `coalesce(sum(('x' || left(md5(${text}), 15))::bit(60)::bigint), 0)::text`;
}

/** One of the node's tables, read under our field names. */
export class SourceTable {
  readonly copy: Copy;
  readonly #view: string;
  readonly #key: string;

  constructor(copy: Copy, present: ReadonlySet<string>) {
    const later = Object.entries(copy.laterColumns ?? {}).map(([name, type]) =>
      present.has(name) ? name : `null::${type} as ${name}`,
    );
    const fields = Object.entries(copy.fields).map(([name, value]) => `${value} as "${name}"`);
    this.copy = copy;
    this.#key = `"${copy.key.field}"`;
    this.#view = `(
      select ${fields}, octet_length(${copy.payload}) as size
      from (select ${[...copy.columns, ...later]} from ${copy.name}) as stored
    ) as source`;
  }

  /** Of all rows, or of those up to and including `last`. */
  async tally(sql: TransactionSql, last?: Key): Promise<Tally> {
    const checksum = checksumOf(this.copy, ({ field }) => `"${field}"`);
    const [row] = await sql.unsafe(
      `select count(*) as rows, ${checksum} as checksum from ${this.#view} ${this.#where("<=", last)}`,
      last === undefined ? [] : [last],
    );
    return { rows: Number(row?.rows), checksum: row?.checksum };
  }

  async has(sql: TransactionSql, key: Key, createdNs: string): Promise<boolean> {
    const isMatch = `${this.#where("=", key)} and "${this.copy.created.field}" = $2::bigint`;
    return (
      (await sql.unsafe(`select 1 from ${this.#view} ${isMatch}`, [key, createdNs])).length > 0
    );
  }

  /** The rows after a key, in order. Sizes come from row headers, so a batch never reads more. */
  async *batches(sql: TransactionSql, after: Key | undefined): AsyncGenerator<Row[]> {
    const fields = Object.keys(this.copy.fields).map((name) => `"${name}"`);
    for (let cursor = after; ; ) {
      const rows: Row[] = await sql.unsafe(
        `select ${fields} from (
          select *, sum(size) over (order by ${this.#key}) - size as bytes_before from (
            select * from ${this.#view} ${this.#where(">", cursor)}
            order by ${this.#key} limit ${batchRows}
          ) as candidates
        ) as batch where bytes_before < ${batchBytes} order by ${this.#key}`,
        cursor === undefined ? [] : [cursor],
      );
      if (rows.length === 0) return;
      cursor = rows.at(-1)?.[this.copy.key.field] as Key;
      yield rows;
    }
  }

  /**
   * The highest id ever handed out. Clients may hold it as a cursor even though its row was pruned.
   * Sequences stand outside snapshots, so this also shows whether the node is still writing.
   */
  async lastId(sql: TransactionSql): Promise<bigint | undefined> {
    if (!isNumbered(this.copy)) return undefined;
    const { name, columns } = this.copy;
    const [found] = await sql`select pg_get_serial_sequence(${name}, ${columns[0]}) as sequence`;
    const drawn = found?.sequence
      ? `(select last_value from ${found.sequence} where is_called)`
      : 0;
    const [row] = await sql.unsafe(`select greatest(0, ${drawn}, max(${columns[0]})) from ${name}`);
    return BigInt(row?.greatest);
  }

  #where(operator: string, key: Key | undefined): string {
    const type = this.copy.key.column.getSQLType();
    return key === undefined ? "" : `where ${this.#key} ${operator} $1::${type}`;
  }
}

/** Checks the schema, and gives the tables that this release of the node has. */
export async function findTables(sql: TransactionSql, database: string): Promise<SourceTable[]> {
  const tables: SourceTable[] = [];
  for (const copy of copies) {
    const present = await columnsOf(sql, copy.name);
    if (present.size === 0 && copy.isOptional) continue;
    const missing = copy.columns.find((column) => !present.has(column));
    if (missing) {
      const part = present.size === 0 ? `table ${copy.name}` : `column ${copy.name}.${missing}`;
      throw new SetupError(`${database} is not an xmtp-node-go MLS database: it has no ${part}.`);
    }
    tables.push(new SourceTable(copy, present));
  }
  return tables;
}

export async function isNodeDatabase(sql: TransactionSql): Promise<boolean> {
  return (await columnsOf(sql, "inbox_log")).has("identity_update_proto");
}

async function columnsOf(sql: TransactionSql, table: string): Promise<Set<string>> {
  const rows = await sql`
    select attname from pg_attribute
    where attrelid = to_regclass(${table}) and attnum > 0 and not attisdropped`;
  return new Set(rows.map(({ attname }) => attname));
}
