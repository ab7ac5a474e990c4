import { createOfficialClient } from "@postern/testing/official";
import { expect, test } from "vitest";
import { testNode } from "../support/node.ts";
import { textsSeenBy } from "../support/official.ts";

const secret = "an-official-clients-key";
const apiKeys = [{ name: "app", secret, scopes: ["mls", "identity"] }];

test("a key before the host opens a gateway that is closed to everyone else", async () => {
  const node = await testNode({ server: { apiKeys } });
  const target = { grpcUrl: node.grpcUrl.replace("//", `//${secret}@`) };
  const alice = await createOfficialClient(target);
  const bob = await createOfficialClient(target);
  const dm = await alice.conversations.createDm(bob.inboxId);
  await dm.sendText("behind the key");
  expect(await textsSeenBy(bob, dm)).toEqual(["behind the key"]);
});

test("a key in the app version serves once the SDK's first lookup is allowed", async () => {
  const node = await testNode({ server: { apiKeys, anonymousScopes: ["identity:read"] } });
  const alice = await createOfficialClient(node, { appVersion: `chat/1.0 key=${secret}` });
  expect(await node.identity.getInboxState({ inboxId: alice.inboxId })).not.toBeNull();
});
