// An import holds its target from its first row until it has verified the last, across restarts.
// A gateway that wrote meanwhile would hand out ids that the source has already used.
import { randomUUID } from "node:crypto";
import type { Database, Drizzle, Migrations } from "@postern/db";
import { SetupError } from "@postern/rpc";
import { eq, getTableName, sql } from "drizzle-orm";
import { getTableConfig, pgSchema, text } from "drizzle-orm/pg-core";
import { copies, isNumbered } from "./copies.ts";

export const importMigrations: Migrations = {
  schema: "node_import",
  steps: [
    `create table node_import.state (run text, sequences text);
    insert into node_import.state default values;

    create function node_import.refuse_write() returns trigger language plpgsql as $$
    begin
      if current_setting('postern.importing', true) = 'on' then return null; end if;
      raise object_not_in_prerequisite_state using message = 'postern import has not finished';
    end $$`,
  ],
};

/** One row. Both columns are null until a first import begins. */
const state = pgSchema("node_import").table("state", {
  /** The run that holds the database. Null again once an import has finished. */
  run: text("run"),
  /** Where the sequences stood when it finished. */
  sequences: text("sequences"),
});

const tables = copies.map(({ key }) => key.column.table);

export interface Claim {
  /** A transaction that may write to the held tables. */
  write<Result>(work: (tx: Drizzle) => Promise<Result>): Promise<Result>;
  /** Opens the database to gateways. */
  release(): Promise<void>;
}

/** Takes the database, from an earlier run if need be. If `inspect` throws, nothing has changed. */
export async function claimTarget<Finding>(
  database: Database,
  inspect: (tx: Drizzle) => Promise<Finding>,
): Promise<[Claim, Finding]> {
  const run = randomUUID();
  const finding = await database.transaction(async (tx) => {
    const [before] = await tx.select().from(state).for("update");
    if (!before?.run) {
      // This waits for writes under way, so the check that follows misses none.
      for (const table of tables) {
        await tx.execute(sql`
          create trigger unfinished_import before insert or update or delete on ${table}
          execute function node_import.refuse_write()`);
      }
      await requireUnused(tx, before?.sequences ?? undefined);
    }
    await tx.update(state).set({ run });
    return inspect(tx);
  });

  const write: Claim["write"] = (work) =>
    database.transaction(async (tx) => {
      const held = await tx
        .select({ pass: sql`set_config('postern.importing', 'on', true)` })
        .from(state)
        .where(eq(state.run, run))
        .for("update");
      if (held.length === 0) throw new SetupError("Another import has taken over this database.");
      return work(tx);
    });

  const release = () =>
    write(async (tx) => {
      await tx.update(state).set({ run: null, sequences: await readSequences(tx) });
      for (const table of tables) await tx.execute(sql`drop trigger unfinished_import on ${table}`);
    });
  return [{ write, release }, finding];
}

async function requireUnused(tx: Drizzle, afterImport: string | undefined): Promise<void> {
  const sequences = await readSequences(tx);
  if (afterImport !== undefined) {
    if (sequences === afterImport) return;
    throw new SetupError(
      "A gateway has written to this database since it was imported, so the source's newer ids may be taken. Nothing was changed.",
    );
  }
  const advice = "Import into a database that no gateway has written to.";
  for (const table of tables) {
    if ((await tx.select({ one: sql`1` }).from(table).limit(1)).length === 0) continue;
    const name = `${getTableConfig(table).schema}.${getTableName(table)}`;
    throw new SetupError(`The target already has rows in ${name}, whose ids may clash. ${advice}`);
  }
  // Its rows were pruned, but its clients still hold cursors.
  if (/[1-9]/.test(sequences)) throw new SetupError(`The target has handed out ids. ${advice}`);
}

/** Every gateway write draws an id, so these show whether there has been one. */
async function readSequences(tx: Drizzle): Promise<string> {
  const positions = copies.filter(isNumbered).map(({ key: { column } }) => {
    const { schema, name } = getTableConfig(column.table);
    const sequence = sql`pg_get_serial_sequence(${`${schema}.${name}`}, ${column.name})`;
    return sql`coalesce(pg_sequence_last_value(${sequence}::regclass), 0)`;
  });
  const all = sql<string>`concat_ws(' ', ${sql.join(positions, sql`, `)})`;
  const [row] = await tx.select({ all }).from(state);
  return row?.all ?? "";
}
