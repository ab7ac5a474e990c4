import { createHash } from "node:crypto";
import type { Database, Migrations } from "@postern/db";
import { is } from "drizzle-orm";
import { getTableConfig, PgTable } from "drizzle-orm/pg-core";

/**
 * One line for each column, key and index of the drizzle tables among a module's exports. A test
 * compares it with `describeSchema`, to show that the migrations build what the code expects.
 */
export function describeTables(module: object): string[] {
  const tables = Object.values(module).filter((value) => is(value, PgTable));
  return tables.flatMap(describeTable).sort();
}

function describeTable(table: PgTable): string[] {
  const { name, columns, primaryKeys, uniqueConstraints, indexes } = getTableConfig(table);
  const over = (list: object[]) => list.map((each) => ("name" in each ? each.name : "")).join(",");
  return [
    ...columns.flatMap((column) => {
      const hasValue = column.hasDefault || column.generated !== undefined;
      const flags = `${column.notNull ? " not null" : ""}${hasValue ? " filled" : ""}`;
      return [
        `${column.name} ${column.getSQLType()}${flags}`,
        ...(column.primary ? [`primary (${column.name})`] : []),
        ...(column.isUnique ? [`unique (${column.name})`] : []),
      ];
    }),
    ...primaryKeys.map((key) => `primary (${over(key.columns)})`),
    ...uniqueConstraints.map((key) => `unique (${over(key.columns)})`),
    ...indexes.map(({ config }) => {
      const kind = config.unique ? "unique" : "index";
      return `${kind} (${over(config.columns)})${config.where ? " partial" : ""}`;
    }),
  ].map((line) => `${name}: ${line}`);
}

/** The same lines, read from the database's catalogue. */
export async function describeSchema(database: Database, schema: string): Promise<string[]> {
  const rows = await database.readRows(
    `with tables as (
      select oid, relname from pg_class
      where relnamespace = $1::text::regnamespace and relkind = 'r' and relname <> 'migrations'
    )
    select concat(relname, ': ', attname, ' ', format_type(atttypid, atttypmod),
      case when attnotnull then ' not null' end,
      case when atthasdef or attidentity <> '' then ' filled' end)
    from tables join pg_attribute on attrelid = tables.oid and attnum > 0 and not attisdropped
    union all
    select concat(relname, ': ',
      case when indisprimary then 'primary' when indisunique then 'unique' else 'index' end,
      ' (', (
        select string_agg(attname, ',' order by ordinal)
        from unnest(indkey) with ordinality as key (number, ordinal)
        join pg_attribute on attrelid = indrelid and attnum = number
      ), ')', case when indpred is not null then ' partial' end)
    from tables join pg_index on indrelid = tables.oid`,
    [schema],
  );
  return rows.map(([line]) => String(line)).sort();
}

/** A hash of each step. A test pins them, so that editing a released step fails it. */
export function fingerprints({ steps }: Migrations): string[] {
  return steps.map((step) => createHash("sha256").update(step).digest("hex").slice(0, 16));
}
