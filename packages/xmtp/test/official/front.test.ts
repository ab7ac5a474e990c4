import { startTestGateway } from "@postern/testing/gateway";
import { createOfficialClient } from "@postern/testing/official";
import { expect, onTestFinished, test } from "vitest";
import { connectGrpc, status } from "../support/grpc.ts";
import { collect, createClients } from "../support/official.ts";

async function start(options) {
  const gateway = await startTestGateway(options);
  onTestFinished(gateway.close);
  return gateway;
}

test("a front gateway serves official clients from separate mls and identity gateways", async () => {
  const mls = await start({ services: ["mls"] });
  const identity = await start({ services: ["identity"] });
  const front = await start({
    services: ["xmtp"],
    upstream: { mls: mls.url, identity: identity.url },
  });
  const [alice, bob] = await createClients(front.xmtp, 2);
  const messages = await collect((options) => bob.conversations.streamAllMessages(options));
  const dm = await alice.conversations.createDm(bob.inboxId);
  await dm.sendText("through the front");
  await expect.poll(() => messages.at(-1)?.content).toBe("through the front");
  expect((await mls.client.mls.queryGroupMessages({ groupId: dm.id })).messages).not.toEqual([]);

  const laptop = await createOfficialClient(front.xmtp, { signer: alice.signer });
  const state = await identity.client.identity.getInboxState({ inboxId: laptop.inboxId });
  expect(state.installations).toHaveLength(2);

  await identity.close();
  const grpc = connectGrpc(front.xmtp.grpcUrl);
  onTestFinished(grpc.close);
  await expect(grpc.identity.getInboxIds({})).rejects.toMatchObject(status("Unavailable"));
  await expect(
    grpc.mls.uploadKeyPackage({ keyPackage: { data: Uint8Array.of(1) } }),
  ).rejects.toMatchObject(status("InvalidArgument", "invalid identity"));
});
