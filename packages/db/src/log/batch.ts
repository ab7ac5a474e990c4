import { type LogTable, Projection } from "./layout.ts";

/**
 * Many entries as the params of one statement: an array for each field, but for payloads, which go
 * end to end in one base64 string. As `bytea[]` they take twice as long to spell and to parse.
 */
export class BatchLayout<Entry> {
  /** The rows, with the log's columns and `ordinal`, for a `from` clause. */
  readonly rows: string;
  /** The param that has each row's topic. */
  readonly topics: string;
  readonly paramCount: number;
  readonly #fields: { key: keyof Entry & string; isPacked: boolean }[];

  constructor(log: LogTable<Entry>) {
    const fields = new Projection(log).fields.map(({ key, column }, at) => {
      const isPacked = key !== log.topic && column.getSQLType() === "bytea";
      const array = `$${at + 1}::${isPacked ? "integer" : column.getSQLType()}[]`;
      return { key, isPacked, array, name: column.name, item: `item${at}` };
    });
    const start = ["start"];
    const columns = fields.map(({ isPacked, name, item }) => {
      if (!isPacked) return `${item} as ${name}`;
      const from = start.join(" + ");
      start.push(item);
      return `substring(packed from ${from} for ${item}) as ${name}`;
    });
    const [arrays, items] = [fields.map(({ array }) => array), fields.map(({ item }) => item)];

    this.#fields = fields;
    this.paramCount = fields.length + 2;
    this.topics = `${fields.find(({ key }) => key === log.topic)?.array}`;
    // `offset 0` keeps the subquery apart, or it would be decoded again for each value.
    this.rows = `(
      select ${columns.join(", ")}, ordinal
      from (select decode($${fields.length + 1}::text, 'base64') as packed offset 0) as payloads
      cross join unnest(${arrays.join(", ")}, $${fields.length + 2}::integer[])
        with ordinality as items (${items.join(", ")}, start, ordinal)
    ) as entry`;
  }

  paramsFor(entries: Entry[]): unknown[] {
    const payloads: Uint8Array[] = [];
    let length = 0;
    const starts = entries.map((entry) => {
      const start = length + 1;
      for (const { key, isPacked } of this.#fields) {
        if (!isPacked) continue;
        payloads.push(entry[key] as Uint8Array);
        length += (entry[key] as Uint8Array).length;
      }
      return start;
    });
    const arrays = this.#fields.map(({ key, isPacked }) =>
      entries.map((entry) => (isPacked ? (entry[key] as Uint8Array).length : entry[key])),
    );
    return [...arrays, Buffer.concat(payloads, length).toString("base64"), starts];
  }
}
