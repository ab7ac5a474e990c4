import { sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import type { Database } from "./database.ts";
import { qualifiedName } from "./log/layout.ts";

/**
 * Makes an identity column continue past `lastId`, for rows that were copied in with their own
 * ids. It never moves a sequence back. Run it while nothing else writes to the table.
 */
export async function continueIdsAfter(
  database: Database,
  column: PgColumn,
  lastId: bigint,
): Promise<void> {
  await database.transaction((tx) =>
    tx.execute(sql`
      select setval(sequence, greatest(${lastId}::bigint, nextval(sequence)))
      from pg_get_serial_sequence(${qualifiedName(column.table)}, ${column.name}) as sequence`),
  );
}
