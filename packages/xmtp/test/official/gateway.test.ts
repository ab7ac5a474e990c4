import { startTestGateway } from "@postern/testing/gateway";
import { createOfficialClient } from "@postern/testing/official";
import { expect, test } from "vitest";
import { createClients, textsSeenBy } from "../support/official.ts";

const options = { services: ["xmtp"] };

test("official clients register and talk through a whole gateway", async () => {
  await using gateway = await startTestGateway(options);
  const [alice, bob] = await createClients(gateway.xmtp, 2);
  const dm = await alice.conversations.createDm(bob.inboxId);
  await dm.sendText("hello");
  expect(await textsSeenBy(bob, dm)).toEqual(["hello"]);
});

test("clients made at the same moment each reach only their own gateway", async () => {
  await using first = await startTestGateway(options);
  await using second = await startTestGateway(options);
  const gateways = [first, second];
  await Promise.all(
    gateways.map(({ xmtp }) => createOfficialClient(xmtp, { disableAutoRegister: true })),
  );
  const [here, there] = gateways.map(({ dispatcher }) =>
    dispatcher.metrics.tallies.find(({ name }) => name === "identity_getInboxIds"),
  );
  expect(here.calls).toBeGreaterThan(0);
  expect(here).toEqual(there);
});
