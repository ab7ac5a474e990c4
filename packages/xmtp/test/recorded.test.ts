import { createClient } from "@postern/client";
import {
  recordedCalls,
  recordedNow,
  recordedOutcome,
  recordedParams,
} from "@postern/testing/recorded";
import { expect, onTestFinished, test } from "vitest";
import { connectRaw, frame } from "./support/grpc.ts";
import { testNode } from "./support/node.ts";

/** Everything that the recorded writes can have stored, less the times at which they did. */
async function readEverything({ mls, identity }) {
  const inboxIds = recordedOutcome.inboxes.map(({ inboxId }) => inboxId);
  const installations = recordedParams("identity_publishIdentityUpdate")
    .flatMap(({ update }) => update.actions)
    .flatMap(({ add }) => add?.newMemberIdentifier.installationPublicKey ?? []);
  const welcomed = recordedParams("mls_sendWelcomeMessages")
    .flatMap(({ messages }) => messages)
    .map(({ installationKey }) => installationKey);
  const groups = Object.keys(recordedOutcome.isCommitByGroup);
  const each = (keys, read) => Promise.all([...new Set(keys)].map(read));
  const untimed = (rows) => rows.map(({ createdNs, serverTimestampNs, ...row }) => row);

  const logs = await identity.getIdentityUpdates({
    requests: inboxIds.map((inboxId) => ({ inboxId })),
  });
  return {
    logs: logs.responses.map(({ updates }) => untimed(updates)),
    inboxes: await each(inboxIds, (inboxId) => identity.getInboxState({ inboxId })),
    keyPackages: await each(installations, (installationKey) =>
      mls.getKeyPackageHistory({ installationKey }),
    ),
    welcomes: await each(welcomed, async (installationKey) =>
      untimed((await mls.queryWelcomeMessages({ installationKey })).messages),
    ),
    messages: await each(groups, async (groupId) =>
      untimed((await mls.queryGroupMessages({ groupId })).messages),
    ),
    commitLogs: await each(groups, async (groupId) =>
      untimed((await mls.queryCommitLog({ groupId })).entries),
    ),
  };
}

test("recorded gRPC requests store what their JSON-RPC twins store", async () => {
  const viaGrpc = await testNode({ now: recordedNow });
  const viaJsonRpc = await testNode({ now: recordedNow });
  const { call } = connectRaw(viaGrpc.grpcUrl);
  const client = createClient({ url: viaJsonRpc.url });
  onTestFinished(() => client.close());

  for (const { method, params, grpc } of recordedCalls) {
    const outcome = await call(grpc.path, frame(Buffer.from(grpc.requestBase64, "base64")));
    expect(outcome).toMatchObject({ code: 0, rawMessage: "" });
    await client.request(method, params);
  }

  const stored = await readEverything(viaGrpc);
  expect(stored).toEqual(await readEverything(viaJsonRpc));
  expect(stored.inboxes).toMatchObject(recordedOutcome.inboxes);
  expect(stored.messages.map((rows) => rows.map(({ isCommit }) => isCommit))).toEqual(
    Object.values(recordedOutcome.isCommitByGroup),
  );
  expect(stored.welcomes.flat()).not.toHaveLength(0);
  expect(stored.keyPackages.flatMap(({ keyPackages }) => keyPackages)).toHaveLength(
    recordedParams("mls_uploadKeyPackage").length,
  );
});
