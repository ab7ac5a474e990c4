import type { Database } from "../database.ts";
import type { RawRow } from "../driver.ts";
import { BatchLayout } from "./batch.ts";
import { type LogTable, Projection, qualifiedName, type Stamp, toBigInt } from "./layout.ts";

export interface Receipt extends Stamp {
  /** Whether the entry was there already, in which case the stamp is its first one. */
  duplicate: boolean;
}

/** Gives the function that stores one batch. With no duplicate in it, that is one round trip. */
export function createWriter<Entry, TopicKey extends keyof Entry & string>(
  database: Database,
  log: LogTable<Entry> & { topic: TopicKey },
): (entries: Entry[], wakeUps: string[]) => Promise<(Receipt & Pick<Entry, TopicKey>)[]> {
  const name = qualifiedName(log.table);
  const { fields } = new Projection<Entry>(log);
  const columns = fields.map(({ column }) => column.name).join(", ");
  const values = fields.map(({ column }, at) => `$${at + 1}::${column.getSQLType()}`);
  const topic = values[fields.findIndex(({ key }) => key === log.topic)];
  const batch = new BatchLayout(log);

  // No row can be formed, and so no id drawn, before `locked` has run. The statement's snapshot
  // is older than its locks, but nothing here reads through it: `on conflict` sees the present.
  // Clients sort by time, so each row of a batch is stamped a nanosecond after the last.
  const insertFrom = (entries: string, topics: string, notify: string) => `
    with locked as materialized (
      select (extract(epoch from clock_timestamp()) * 1000000)::bigint * 1000 as now_ns, ${notify}
      from postern.lock_topics('${name}', ${topics})
    )
    insert into ${name} (created_ns, ${columns})
    select now_ns + ordinal - 1, ${columns} from locked, ${entries} order by ordinal
    on conflict (digest) do nothing
    returning id, created_ns`;
  const insertMany = insertFrom(
    batch.rows,
    batch.topics,
    `(select count(pg_notify('${name}', payload)) from unnest($${batch.paramCount + 1}::text[]) as payload)`,
  );
  // An idle gateway writes one row at a time, and arrays would make that a fifth slower.
  const insertOne = insertFrom(
    `(select ${values.join(", ")}, 1) as entry (${columns}, ordinal)`,
    `array[${topic}]`,
    `pg_notify('${name}', $${fields.length + 1}::text)`,
  );

  const lookUp = `
    select id, created_ns
    from (select ${log.digest} as wanted, ordinal from ${batch.rows}) as entry
    cross join lateral (select id, created_ns from ${name} where digest = wanted limit 1) as stored
    order by ordinal`;

  return async (entries, wakeUps) => {
    const only = entries.length === 1 ? entries[0] : undefined;
    const params = only ? fields.map(({ key }) => only[key]) : batch.paramsFor(entries);

    const receiptOf = ([id, createdNs]: RawRow, at: number, duplicate: boolean) => {
      const receipt: Receipt = {
        id: toBigInt(id),
        [log.topic]: entries[at]?.[log.topic],
        createdNs: toBigInt(createdNs),
        duplicate,
      };
      return receipt as Receipt & Pick<Entry, TopicKey>;
    };

    const fresh = new Set<unknown>();
    for (;;) {
      const inserted = await (only
        ? database.writeRows(insertOne, [...params, ...wakeUps])
        : database.writeRows(insertMany, [...params, wakeUps]));
      if (inserted.length === entries.length) {
        return inserted.map((row, at) => receiptOf(row, at, false));
      }

      for (const [id] of inserted) fresh.add(id);
      // A statement of its own, to see the rows of writers that the insert had to wait for.
      const wanted = only ? batch.paramsFor(entries) : params;
      const stored = await database.readRows(lookUp, wanted, { primary: true });
      // If one is missing, it was pruned between the two statements and can be stored anew.
      if (stored.length === entries.length) {
        return stored.map((row, at) => receiptOf(row, at, !fresh.delete(row[0])));
      }
    }
  };
}
