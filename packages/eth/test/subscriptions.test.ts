import { outage } from "@postern/testing/node-proxy";
import { numberToHex, zeroAddress } from "viem";
import { expect, onTestFinished, test } from "vitest";
import { idOf, useEthGateway } from "./fixture.ts";

const gateway = useEthGateway();

async function listen(kind, filter) {
  const subscription = gateway.client.eth.subscribe({ kind, filter });
  const items = [];
  const reading = (async () => {
    for await (const item of subscription) items.push(item);
  })();
  onTestFinished(() => {
    subscription.close();
    return reading;
  });
  await subscription.ready;
  return items;
}

const logsOf = ({ blockHash }, filter = {}) =>
  gateway.anvil.client.request({ method: "eth_getLogs", params: [{ blockHash, ...filter }] });

test("new heads come in order with none left out, through an outage, and without their bodies", async () => {
  const { client } = gateway.anvil;
  const start = Number(await client.getBlockNumber());
  const heads = await listen("newHeads");
  await client.mine({ blocks: 2 });
  await expect.poll(() => heads).toHaveLength(2);

  gateway.proxy.intercept = outage;
  await expect(gateway.client.eth.blockNumber()).rejects.toMatchObject({ reason: "unavailable" });
  await client.mine({ blocks: 4 });
  gateway.proxy.intercept = undefined;
  await expect
    .poll(() => heads.map(({ number }) => Number(number) - start))
    .toEqual([1, 2, 3, 4, 5, 6]);

  const { transactions, uncles, withdrawals, ...header } = await client.request({
    method: "eth_getBlockByNumber",
    params: [numberToHex(start + 6), false],
  });
  expect(heads.at(-1)).toEqual(header);
});

test("a filter matches the logs that the node's eth_getLogs gives for it", async () => {
  const address = gateway.anvil.conversationContract;
  const filters = [
    {},
    { address },
    { address: [zeroAddress, `0x${address.slice(2).toUpperCase()}`], topics: [] },
    { topics: [null, idOf("end")] },
    { topics: [[], [idOf("one"), idOf("end")]] },
  ];
  const streams = await Promise.all(filters.map((filter) => listen("logs", filter)));
  const silent = await Promise.all(
    [{ address: zeroAddress }, { topics: [idOf("end")] }].map((filter) => listen("logs", filter)),
  );
  const receipts = [];
  for (const name of ["one", "two", "end"]) receipts.push(await gateway.emit(name, "text"));

  const expected = await Promise.all(
    filters.map(async (filter) =>
      (await Promise.all(receipts.map((each) => logsOf(each, filter)))).flat(),
    ),
  );
  expect(expected.map(({ length }) => length)).toEqual([3, 3, 3, 1, 2]);
  await expect.poll(() => streams).toEqual(expected);
  expect(silent).toEqual([[], []]);
});

test("logs that a reorg takes back come again as removed, before those of the new chain", async () => {
  const { client } = gateway.anvil;
  const logs = await listen("logs", { topics: [null, idOf("reorg")] });
  const id = await client.snapshot();
  const [first] = await logsOf(await gateway.emit("reorg", "first"));
  const [second] = await logsOf(await gateway.emit("reorg", "second"));
  await expect.poll(() => logs).toEqual([first, second]);

  await client.revert({ id });
  const [replacement] = await logsOf(await gateway.emit("reorg", "replacement"));
  await client.mine({ blocks: 2 });
  await expect
    .poll(() => logs.slice(2))
    .toEqual([{ ...second, removed: true }, { ...first, removed: true }, replacement]);
});

test("many subscribers share one read of a block's logs", async () => {
  const streams = await Promise.all(Array.from({ length: 20 }, () => listen("logs")));
  gateway.proxy.calls.length = 0;
  await gateway.emit("shared", "text");
  await expect.poll(() => streams.flat()).toHaveLength(20);
  expect(gateway.proxy.calls.filter(({ method }) => method === "eth_getLogs")).toHaveLength(1);
});

test.each([
  [["newPendingTransactions"], /^kind must be/],
  [["newHeads", {}], 'filter goes only with "logs"'],
  [["logs", { topics: ["0x01"] }], /^filter\.topics/],
])("%j is refused by name", async (params, message) => {
  await expect(gateway.client.subscribe("eth_subscribe", params).ready).rejects.toThrow(message);
});
