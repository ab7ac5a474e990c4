import { createOfficialClient } from "@postern/testing/official";
import { expect, test } from "vitest";
import { testNode } from "../support/node.ts";
import { textsSeenBy } from "../support/official.ts";

const secret = "an-official-clients-key";
const apiKeys = [{ name: "app", secret, scopes: ["mls", "identity"] }];

test("a key in the app version opens a gateway where others may only look up inboxes", async () => {
  const node = await testNode({ server: { apiKeys, anonymousScopes: ["identity:read"] } });
  await expect(createOfficialClient(node)).rejects.toThrow(/needs an API key/);

  const withKey = { appVersion: `chat/1.0 key=${secret}` };
  const alice = await createOfficialClient(node, withKey);
  const bob = await createOfficialClient(node, withKey);
  const dm = await alice.conversations.createDm(bob.inboxId);
  await dm.sendText("behind the key");
  expect(await textsSeenBy(bob, dm)).toEqual(["behind the key"]);
});
