import assert from "node:assert/strict";
import type { Scenario } from "../lab.ts";
import { fill, newGroups, readPage } from "../load/messages.ts";
import { cycle, inTurn, perSecond } from "../measure.ts";

export const readPages: Scenario = async function* (lab) {
  const { database, socket } = await lab.mls();
  const groups = newGroups(100);
  await fill(database.sql, groups, 20_000);

  async function select(groupId: Buffer): Promise<void> {
    const rows = await database.sql`
      select id, created_ns, group_id, data, sender_hmac, should_push, is_commit
      from mls.group_messages where group_id = ${groupId} and id > ${0} order by id limit 100`;
    assert.equal(rows.length, 100);
  }
  const trial = (read: (groupId: Buffer) => Promise<void>) => () =>
    perSecond(1000, 8, (index) => read(cycle(groups, index)));

  const figures = await inTurn(
    trial((groupId) => readPage(socket, groupId)),
    trial(select),
  );
  yield { label: "Read pages of 100", unit: "/s", ...figures, target: { atLeast: 0.4 } };
};
