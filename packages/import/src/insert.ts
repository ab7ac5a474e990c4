import type { Drizzle } from "@postern/db";
import { getTableColumns, type SQLWrapper, sql } from "drizzle-orm";
import { getTableConfig, type PgTable } from "drizzle-orm/pg-core";

/** By the field names of our table. A 64-bit integer is a decimal string. */
export type Row = Record<string, unknown>;

/** One statement with an array for each column. A row whose primary key is taken is passed over. */
export async function insertRows(
  tx: Drizzle,
  table: PgTable,
  rows: Row[],
  { overwrite = false } = {},
): Promise<void> {
  const given = Object.entries(getTableColumns(table)).filter(
    ([field]) => field in (rows[0] ?? {}),
  );
  const names = given.map(([, { name }]) => sql.identifier(name));
  const arrays = given.map(([field, column]) => {
    const values = rows.map((row) => row[field]);
    return sql`${sql.param(values)}::${sql.raw(column.getSQLType())}[]`;
  });

  const { primaryKeys, columns } = getTableConfig(table);
  const key = primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary);
  const action = overwrite
    ? sql`update set ${list(names.map((name) => sql`${name} = excluded.${name}`))}`
    : sql`nothing`;
  await tx.execute(sql`
    insert into ${table} (${list(names)}) select * from unnest(${list(arrays)})
    on conflict (${list(key.map(({ name }) => sql.identifier(name)))}) do ${action}`);
}

function list(parts: SQLWrapper[]) {
  return sql.join(parts, sql`, `);
}
