import { createClient, paginate, toHex } from "@postern/client";
import { createTestStorage, databaseKinds } from "@postern/testing/database";
import { startTestGateway } from "@postern/testing/gateway";
import { recordedCalls, recordedNow, recordedOutcome } from "@postern/testing/recorded";
import { spawnGateway } from "@postern/testing/spawn";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "./support.ts";

async function replay(client) {
  const results = [];
  for (const { method, params } of recordedCalls)
    results.push(await client.request(method, params));
  return results;
}

async function expectRecordedOutcome(client) {
  const { inboxes, inboxIdByAddress, isCommitByGroup } = recordedOutcome;
  for (const { inboxId, recoveryIdentifier, identifiers, installations } of inboxes) {
    const state: Record<string, string[]> = await client.request("identity_getInboxState", [
      inboxId,
    ]);
    expect(state.recoveryIdentifier).toBe(recoveryIdentifier);
    expect(state.identifiers.toSorted()).toEqual(identifiers.toSorted());
    expect(state.installations.toSorted()).toEqual(installations.toSorted());

    const { keyPackages } = await client.mls.fetchKeyPackages({ installationKeys: installations });
    expect(keyPackages).not.toContain(null);
  }

  const { inboxIds } = await client.identity.getInboxIds({
    identifiers: Object.keys(inboxIdByAddress),
  });
  expect(inboxIds).toEqual(Object.values(inboxIdByAddress));

  for (const [groupId, expected] of Object.entries(isCommitByGroup)) {
    const found = [];
    for await (const message of paginate(client.mls.queryGroupMessages, { groupId, limit: 2 })) {
      expect(toHex(message.groupId)).toBe(groupId);
      found.push(message.isCommit);
    }
    expect(found).toEqual(expected);
  }
}

test.each(databaseKinds)("an official client's traffic is stored once, on %s", async (database) => {
  await using gateway = await startTestGateway({ database, now: recordedNow });
  using overHttp = createClient({ url: gateway.url });
  expect(await replay(overHttp)).toHaveLength(32);
  await expectRecordedOutcome(overHttp);

  await gateway.restart();
  await replay(gateway.client);
  await expectRecordedOutcome(gateway.client);
});

test("four services in four processes serve one client", async () => {
  const storage = await createTestStorage("postgres");
  onTestFinished(storage.remove);
  const clockShift = recordedNow() - Date.now();
  const clock = `data:text/javascript,const {now}=Date;Date.now=()=>now()+(${clockShift})`;
  const onPostgres = (service) =>
    spawnGateway(["--services", service, "--database-url", storage.options.url], {
      nodeArgs: ["--import", clock],
    });
  const onChain = (service) => spawnGateway(["--services", service, "--data-dir", scratchFolder()]);

  const starting = [
    onPostgres("mls"),
    onPostgres("identity"),
    onChain("did"),
    onChain("postalService"),
  ];
  const gateways = await Promise.all(starting);
  onTestFinished(() => Promise.all(gateways.map((gateway) => gateway.stop())));
  expect(gateways.map(({ services }) => services)).toEqual([
    ["mls"],
    ["identity"],
    ["did"],
    ["postalService"],
  ]);
  using client = createClient({
    url: Object.fromEntries(gateways.map(({ services, url }) => [services[0], url])),
  });

  await replay(client);
  await expectRecordedOutcome(client);

  const address = recordedOutcome.inboxes[0].recoveryIdentifier;
  const { didDocument } = await client.did.resolveDid({ did: address });
  expect(didDocument.id).toBe(`did:ethr:0x7a69:${address}`);
  await client.postalService.sendMessage({ message: "héllo" });
  const { messages } = await client.postalService.getMessages();
  expect(messages.map(({ payload }) => Buffer.from(payload).toString())).toEqual(["héllo"]);
});
