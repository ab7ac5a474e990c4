import { databaseKinds } from "@postern/testing/database";
import { randomGroupId, randomId } from "@postern/testing/mls";
import { describe, expect, test } from "vitest";
import { idsOf, mlsForTest, send, take, useMls, welcome } from "./harness.ts";

const subscriptions = {
  "group messages": {
    write: send,
    subscribe: (mls, filters) =>
      mls.subscribeGroupMessages({
        filters: filters.map(([groupId, cursor]) => ({ groupId, cursor })),
      }),
    query: (mls, groupId) => mls.queryGroupMessages({ groupId }),
  },
  welcomes: {
    async write(mls, installationKey, count) {
      const messages = Array.from({ length: count }, () => welcome({ installationKey }));
      return idsOf((await mls.sendWelcomeMessages({ messages })).messages);
    },
    subscribe: (mls, filters) =>
      mls.subscribeWelcomeMessages({
        filters: filters.map(([installationKey, cursor]) => ({ installationKey, cursor })),
      }),
    query: (mls, installationKey) => mls.queryWelcomeMessages({ installationKey }),
  },
};

describe.each(databaseKinds)("on %s", (kind) => {
  const suite = useMls(kind);

  describe.each(Object.entries(subscriptions))(
    "a stream of %s",
    (_, { write, subscribe, query }) => {
      test("with no cursor gives exactly what a query does, and nothing of other topics", async () => {
        const topic = randomId(256);
        await write(suite.mls, topic, 2);
        const stream = await subscribe(suite.mls, [[topic]]);
        const stored = await take(stream, 2);
        await write(suite.mls, randomId(32), 1);
        await write(suite.mls, topic, 2);
        expect([...stored, ...(await take(stream, 2))]).toStrictEqual(
          (await query(suite.mls, topic)).messages,
        );
      });

      test('from "latest" starts where the call was answered, not where reading began', async () => {
        const [used, unused] = [randomId(32), randomId(32)];
        await write(suite.mls, used, 2);
        const stream = await subscribe(suite.mls, [
          [used, "latest"],
          [unused, "latest"],
        ]);
        const later = [
          ...(await write(suite.mls, used, 1)),
          ...(await write(suite.mls, unused, 1)),
        ];
        expect(idsOf(await take(stream, 2))).toEqual(later);
      });

      test("merges filters on one topic to the lowest cursor, and repeats nothing", async () => {
        const topic = randomId(32);
        const [a, b, c] = await write(suite.mls, topic, 3);
        const stream = await subscribe(suite.mls, [
          [topic, b],
          [topic, a],
          [topic, "latest"],
          [topic, 2n ** 64n - 1n],
        ]);
        expect(idsOf(await take(stream, 2))).toEqual([b, c]);
        const live = await write(suite.mls, topic, 1);
        expect(idsOf(await take(stream, 1))).toEqual(live);
      });
    },
  );

  test('10,000 filters, half of them "latest", catch up in a few queries', async () => {
    let queries = 0;
    const readRows = (...args) => {
      queries++;
      return suite.database.readRows(...args);
    };
    const filters = Array.from({ length: 10_000 }, (_, at) => ({
      groupId: randomGroupId(),
      cursor: at % 2 === 0 ? "latest" : undefined,
    }));
    const stored = await send(suite.mls, filters.at(-1).groupId);
    const mls = await mlsForTest({ database: { ...suite.database, readRows } });

    expect(idsOf(await take(await mls.subscribeGroupMessages({ filters }), 1))).toEqual(stored);
    expect(queries).toBeLessThanOrEqual(7);
  });
});
