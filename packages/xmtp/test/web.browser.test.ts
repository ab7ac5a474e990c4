import { fileURLToPath } from "node:url";
import { Code } from "@connectrpc/connect";
import { launchChromium, servePage } from "@postern/testing/browser";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import { afterAll, beforeAll, expect, test } from "vitest";
import { testNode } from "./support/node.ts";

let browser;
let site;
let page;
beforeAll(async () => {
  const entry = fileURLToPath(new URL("support/page.ts", import.meta.url));
  [browser, site] = await Promise.all([launchChromium(), servePage(entry)]);
  page = await browser.newPage();
  await page.goto(site.url);
});
afterAll(() => Promise.all([browser?.close(), site?.close()]));

test("a page on another origin makes a unary call and reads a live stream", async () => {
  const node = await testNode();
  const topic = randomGroupId();
  const data = groupMessage(topic);
  const streamed = await page.evaluate(
    async ({ url, topic, data }) => {
      const mls = (await window.entry).connect(url);
      let sent;
      const onHeader = () => {
        sent = mls.sendGroupMessages({ messages: [{ v1: { data } }] });
      };
      const stream = mls.subscribeGroupMessages({ filters: [{ topic }] }, { onHeader });
      for await (const { v1 } of stream) return sent.then(() => v1);
    },
    { url: node.webUrl.replace("127.0.0.1", "localhost"), topic, data },
  );
  expect(streamed).toMatchObject(
    (await node.mls.queryGroupMessages({ groupId: topic })).messages[0],
  );
  expect(streamed.data).toEqual(data);
});

test("a page reads a refusal's status, whether it comes in headers or in trailers", async () => {
  const node = await testNode();
  const refusals = await page.evaluate(async (url) => {
    const mls = (await window.entry).connect(url);
    const installationKeys = Array(10_001).fill(Uint8Array.of(1));
    const calls = [mls.fetchKeyPackages({ installationKeys }), mls.sendGroupMessages({})];
    return Promise.all(
      calls.map((call) => call.catch(({ code, rawMessage }) => [code, rawMessage])),
    );
  }, node.webUrl);
  expect(refusals).toEqual([
    [Code.ResourceExhausted, "The request holds more than 10000 items"],
    [Code.InvalidArgument, "no group messages to send"],
  ]);
});

test("a page moves an archive, unless its origin is not allowed", async () => {
  const roundTrip = ({ historyUrl }) =>
    page.evaluate(async (base) => {
      const upload = await fetch(`${base}/upload`, { method: "POST", body: "archive" });
      return (await fetch(`${base}/files/${await upload.text()}`)).text();
    }, historyUrl);
  const allowing = (origin) => testNode({ modules: [], server: { allowedOrigins: [origin] } });
  expect(await roundTrip(await allowing(site.url))).toBe("archive");
  await expect(roundTrip(await allowing("https://app.example"))).rejects.toThrow("Failed to fetch");
});
