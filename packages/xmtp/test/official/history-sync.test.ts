import { createOfficialClient } from "@postern/testing/official";
import { expect, test } from "vitest";
import { testNode } from "../support/node.ts";
import { textsIn } from "../support/official.ts";

test("a new installation receives the messages sent before it existed", async () => {
  const node = await testNode();
  const phone = await createOfficialClient(node, { disableDeviceSync: false });
  const bob = await createOfficialClient(node);
  const group = await phone.conversations.createGroup([bob.inboxId]);
  await group.sendText("from before the laptop");

  const laptop = await createOfficialClient(node, {
    signer: phone.signer,
    disableDeviceSync: false,
  });
  const seenOnLaptop = async () => {
    await phone.preferences.sync();
    await laptop.preferences.sync();
    return textsIn(await laptop.conversations.getConversationById(group.id));
  };
  await expect.poll(seenOnLaptop, { interval: 200 }).toEqual(["from before the laptop"]);
  for (const name of ["xmtp_uploadArchive", "xmtp_downloadArchive"]) {
    expect(node.dispatcher.metrics.tallies).toContainEqual(
      expect.objectContaining({ name, errors: 0 }),
    );
  }
});
