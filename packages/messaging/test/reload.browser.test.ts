import { fileURLToPath } from "node:url";
import { launchChromium, servePage } from "@postern/testing/browser";
import { generatePrivateKey } from "viem/accounts";
import { afterAll, beforeAll, expect, test } from "vitest";
import { copyOf, texts, useWorld } from "./support/world.ts";

const world = useWorld();
let browser;
let site;
beforeAll(async () => {
  const entry = fileURLToPath(new URL("support/page.ts", import.meta.url));
  [browser, site] = await Promise.all([launchChromium(), servePage(entry)]);
});
afterAll(() => Promise.all([browser?.close(), site?.close()]));

/** Opens the page's messenger as `window.messenger`, and gives its ids or the reason it failed. */
const open = (page, options) =>
  page.evaluate(async ({ key, ...rest }) => {
    const { Messenger, privateKeyToAccount } = await window.entry;
    try {
      window.messenger = await Messenger.create({
        account: key && privateKeyToAccount(key),
        ...rest,
      });
      return { inboxId: messenger.inboxId, installationId: messenger.installationId };
    } catch (error) {
      return error.reason ?? error.message;
    }
  }, options);

test("a page shares a group with Node, and keeps it across a reload", async () => {
  const context = await browser.newContext();
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error));
  await page.goto(site.url);
  const options = { url: world.gateway.url, store: "chat", storeKey: "22".repeat(32) };
  const ids = await open(page, { ...options, key: generatePrivateKey() });

  const bob = await world.person();
  const id = await page.evaluate(async (member) => {
    const group = await messenger.conversations.createGroup({ members: [member], name: "Tabs" });
    await group.send("before the reload");
    return group.id;
  }, bob.inboxId);
  const bobs = await copyOf(bob, { id });
  await bobs.send("while it was away");
  await bobs.updateMetadata({ name: "Reloaded" });

  await page.reload();
  expect(await open(page, options)).toEqual(ids);
  const seen = await page.evaluate(async () => {
    const [group] = await messenger.conversations.list();
    const read = async () =>
      (await group.messages()).map((it) => it.content).filter((it) => typeof it === "string");
    const stored = await read();
    await group.send("after the reload");
    return { stored, synced: await read(), name: group.metadata.name };
  });
  const all = ["before the reload", "while it was away", "after the reload"];
  expect(seen).toEqual({ stored: all.slice(0, 1), synced: all, name: "Reloaded" });
  expect(await texts(bobs)).toEqual(all);

  await page.evaluate(() => {
    window.stream = messenger.conversations.streamMessages();
    return stream.ready;
  });
  await (await bob.conversations.createDm(ids.inboxId)).send("streamed");
  const streamed = await page.evaluate(async () => {
    for await (const { content } of stream) if (typeof content === "string") return content;
  });
  expect(streamed).toBe("streamed");

  const secondTab = await context.newPage();
  await secondTab.goto(site.url);
  expect(await open(secondTab, options)).toBe("store_locked");
  expect(faults).toEqual([]);
});
