import { clampToInt64 } from "../columns.ts";
import type { Database, ReadOptions } from "../database.ts";
import { type LogTable, Projection, qualifiedName, type Stamp, toBigInt } from "./layout.ts";

export interface PageRequest {
  /** Exclusive. Absent or 0 starts at the first row in the direction of travel. */
  cursor?: bigint | undefined;
  descending?: boolean;
  limit: number;
  /** A page stops short of this, but always has at least one row. */
  maxBytes: number;
}

export interface Page<Item> {
  items: Item[];
  nextCursor: bigint | null;
}

/** One topic's rows from a cursor on, with none left out. */
export interface Run<Item> {
  items: { id: bigint; size: number; item: Item }[];
  /** Whether it reached the end of the topic. */
  complete: boolean;
}

interface PageQueries {
  /** Empties any row that is larger than an even share of the byte budget. */
  evenShares: string;
  /** Keeps a running total, which takes half as long again. */
  runningTotal: string;
}

/** The most that a stream reads at once, plus one row. */
const runRows = 1000;
const runBytes = 512 * 1024;

/**
 * A log's queries. Each limit is a subquery, which hides it from the planner: told the number, it
 * would fetch and sort the whole of a topic that its statistics wrongly say is small.
 */
export class LogReader<Entry, Item> {
  readonly #database: Database;
  readonly #log: LogTable<Entry>;
  readonly #present: (row: Stamp & Entry) => Item;
  readonly #whole: Projection<Entry>;
  /** Followed by a topic, this picks that topic's rows. */
  readonly #fromTopic: string;
  readonly #queries: { ascending: PageQueries; descending: PageQueries; runs: string };

  constructor(database: Database, log: LogTable<Entry>, present: (row: Stamp & Entry) => Item) {
    this.#database = database;
    this.#log = log;
    this.#present = present;
    this.#whole = new Projection(log);
    this.#fromTopic = `from ${qualifiedName(log.table)} where ${log.columns[log.topic].name} =`;
    this.#queries = {
      ascending: this.#pageQueries("id > $2", "id"),
      descending: this.#pageQueries("id <= $2", "id desc"),
      runs: this.#runsQuery(),
    };
  }

  async page(topic: Uint8Array, request: PageRequest): Promise<Page<Item>> {
    const { cursor = 0n, descending, limit, maxBytes } = request;
    const bound = descending ? (cursor || 2n ** 64n) - 1n : cursor;
    const queries = descending ? this.#queries.descending : this.#queries.ascending;
    const start = [topic, clampToInt64(bound)];

    const share = Math.floor(maxBytes / limit);
    let rows = await this.#database.readRows(queries.evenShares, [...start, limit + 1, share]);
    let hasNext = rows.length > limit;
    if (hasNext) rows.pop();
    if (rows.some((row) => row[0] === null)) {
      rows = await this.#database.readRows(queries.runningTotal, [...start, limit, maxBytes]);
      hasNext = rows.at(-1)?.[this.#whole.width] === true;
    }
    return {
      items: rows.map((row) => this.#present(this.#decode(row))),
      nextCursor: hasNext ? toBigInt(rows.at(-1)?.[0]) : null,
    };
  }

  /** Some fields of each topic's last row, by position. Undefined if they are past `maxBytes`. */
  async newest<Key extends keyof Entry & string>(
    topics: Uint8Array[],
    keys: readonly Key[],
    maxBytes = Number.MAX_SAFE_INTEGER,
  ): Promise<((Stamp & Pick<Entry, Key>) | null)[] | undefined> {
    const projection = new Projection(this.#log, keys);
    const { list, size } = projection;
    const query = `
      select ${list} from (
        select ${list}, ordinal, sum(${size}) over (rows unbounded preceding) as total
        from unnest($1::bytea[]) with ordinality as wanted (wanted_topic, ordinal)
        left join lateral (
          select ${list} ${this.#fromTopic} wanted_topic order by id desc limit 1
        ) as newest on true
      ) as found where coalesce(total, 0) <= $2 order by ordinal`;
    const rows = await this.#database.readRows(query, [topics, maxBytes]);
    if (rows.length < topics.length) return undefined;
    return rows.map((row) => (row[0] === null ? null : projection.decode(row)));
  }

  /**
   * Reads on from each cursor in one query, topic (in hex) after topic, until the budget runs out.
   * Answers by position, for as many topics as it reached.
   */
  async runs(topics: string[], cursors: bigint[], options: ReadOptions): Promise<Run<Item>[]> {
    const params = [topics, cursors.map(clampToInt64)];
    const rows = await this.#database.readRows(this.#queries.runs, params, options);

    const runs: Run<Item>[] = [];
    let run: Run<Item> = { items: [], complete: true };
    const reach = (count: number) => {
      while (runs.length < count) {
        run = { items: [], complete: true };
        runs.push(run);
      }
    };
    let bytes = 0;
    for (const row of rows) {
      const decoded = this.#decode(row);
      const size = this.#whole.sizeOf(decoded);
      reach(Number(row[this.#whole.width]));
      run.items.push({ id: decoded.id, size, item: this.#present(decoded) });
      bytes += size;
    }
    if (rows.length === runRows || bytes >= runBytes) run.complete = false;
    else reach(topics.length);
    return runs;
  }

  #decode(row: unknown[]): Stamp & Entry {
    return this.#whole.decode(row) as Stamp & Entry;
  }

  #pageQueries(range: string, order: string): PageQueries {
    const { list, size, fields } = this.#whole;
    const rows = `${this.#fromTopic} $1 and ${range}`;
    const ifSmall = (name: string) => `case when size <= $4::bigint then ${name} end`;
    const shown = fields.map(({ column }) =>
      column.getSQLType() === "bytea" ? ifSmall(column.name) : column.name,
    );
    return {
      evenShares: `
        select ${ifSmall("page.id")} as small_id, created_ns, ${shown.join(", ")} from (
          select ${list}, ${size} as size ${rows} order by ${order} limit (select $3::integer)
        ) as page order by ${order}`,
      runningTotal: `
        select ${list}, has_next from (
          select ${list}, sum(${size}) over so_far as total, row_number() over so_far as ordinal,
            lead(id) over so_far is not null as has_next
          ${rows}
          window so_far as (order by ${order} rows unbounded preceding)
          order by ${order} limit (select $3::integer)
        ) as page where total <= $4 or ordinal = 1 order by ${order}`,
    };
  }

  /**
   * A lateral join with a limit can only run as a nested loop, so rows come in the order of topic
   * and id. Asking for that order as well could make Postgres read every topic before it stops.
   */
  #runsQuery(): string {
    const { list, size } = this.#whole;
    return `
      select ${list}, ordinal::integer from (
        select ${list}, ordinal, sum(${size}) over (rows unbounded preceding) - ${size} as earlier
        from unnest($1::text[], $2::bigint[]) with ordinality as wanted (wanted_topic, after_id, ordinal)
        cross join lateral (
          select ${list} ${this.#fromTopic} decode(wanted_topic, 'hex') and id > after_id
          order by id limit (select ${runRows})
        ) as run
        limit ${runRows}
      ) as runs where earlier < ${runBytes}`;
  }
}
