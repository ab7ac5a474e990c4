// A gateway's own rows reach its subscribers without being read back, unless that could skip one.
import { rpcErrors } from "@postern/rpc";
import { databaseKinds } from "@postern/testing/database";
import { describe, expect, test } from "vitest";
import { counting, databaseForTest, notesForTest, storageForTest } from "./harness.ts";
import { randomTopic } from "./notes.ts";

const verbatim = { isVerbatim: true, present: (row) => row };

/** A subscriber that is live, and has been handed a row. */
async function setUp(database, options = {}) {
  const { counts, database: counted } = counting(database);
  const notes = await notesForTest(counted, { ...verbatim, ...options });
  const topic = randomTopic();
  const stream = notes.stream([topic]);
  for (const _ of [1, 2]) await notes.add([topic]).then(() => stream.take(1));
  return { notes, topic, stream, counts };
}

describe.each(databaseKinds)("on %s", (kind) => {
  const open = async () => databaseForTest(await storageForTest(kind));

  test("rows arrive as a query gives them, with no read", async () => {
    const { notes, topic, stream, counts } = await setUp(await open());
    const rowsRead = counts.rows;
    const items = [];
    for (const bodyBytes of [0, 1, 5000]) {
      await notes.add([randomTopic(), topic, randomTopic()], bodyBytes);
      items.push((await stream.items.next()).value);
    }
    expect(counts.rows).toBe(rowsRead);
    const page = await notes.page(Buffer.from(topic, "hex"), { limit: 9, maxBytes: 1e6 });
    expect(items).toStrictEqual(page.items.slice(2));
  });

  test("a row that nobody was told of is not skipped", async () => {
    const database = await open();
    const { notes, topic, stream } = await setUp(database);
    await database.writeRows(
      "insert into test.notes (created_ns, topic, body) values (1, $1, '')",
      [Buffer.from(topic, "hex")],
    );
    await notes.add([topic]);
    const [, , ...expected] = await notes.ids(topic);
    expect([await stream.take(1), await stream.take(1)].flat()).toEqual(expected);
  });

  test("a batch with a repeat in it delivers what is new, once", async () => {
    const { notes, topic, stream } = await setUp(await open());
    const note = (body) => ({ topic: Buffer.from(topic, "hex"), body: Buffer.from(body) });
    await notes.append([note("a")]);
    await notes.append([note("a"), note("b")]);
    expect(await stream.take(2)).toEqual((await notes.ids(topic)).slice(2));
  });

  test.each(["before", "after"])(
    "a write that commits %s it is refused is delivered",
    async (when) => {
      const database = await open();
      let write = database.writeRows;
      const { notes, topic, stream, counts } = await setUp({
        ...database,
        writeRows: (...given) => write(...given),
      });
      const heard = [];
      await database.listen("test.notes", { onNotify: (it) => heard.push(it), onResume() {} });
      let commit: () => Promise<unknown>;
      write = async (...given) => {
        heard.length = 0;
        commit = () => database.writeRows(...given);
        if (when === "before") await commit().then(() => expect.poll(() => heard).not.toEqual([]));
        throw rpcErrors.unavailable("no answer came");
      };
      const { queries } = counts;
      await expect(notes.add([topic])).rejects.toThrow("no answer came");
      await expect.poll(() => counts.queries).toBeGreaterThan(queries);
      if (when === "after") await commit();
      expect(await stream.take(1)).toEqual((await notes.ids(topic)).slice(2));
    },
  );

  test("a row that cannot be presented fails its stream, and not its write", async () => {
    const present = (row) => (row.body.length === 3 ? JSON.parse("{") : row);
    const { notes, topic, stream } = await setUp(await open(), { present });
    const entry = { topic: Buffer.from(topic, "hex"), body: Buffer.from("bad") };
    expect(await notes.append([entry])).toMatchObject([{ duplicate: false }]);
    await expect(stream.take(1)).rejects.toThrow(SyntaxError);
  });
});

test("two gateways that write to one topic each deliver all of it, in order", async () => {
  const storage = await storageForTest();
  const topic = randomTopic();
  const gateways = [];
  for (const _ of [1, 2])
    gateways.push(await notesForTest(await databaseForTest(storage), verbatim));
  const streamed = gateways.map((notes) => notes.stream([topic]).take(400));
  await Promise.all(
    gateways.map(async (notes) => {
      for (let round = 0; round < 100; round++) await notes.add([topic, randomTopic(), topic]);
    }),
  );
  const stored = await gateways[0].ids(topic);
  expect(await Promise.all(streamed)).toEqual([stored, stored]);
});
