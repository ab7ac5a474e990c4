import assert from "node:assert/strict";
import { createClient } from "@postern/client";
import { createRegistration, createWallet, signUpdate } from "@postern/testing/identity";
import type { Scenario } from "../lab.ts";
import { cycle, inTurn, medianMs, repeat } from "../measure.ts";

type Inbox = Awaited<ReturnType<typeof createRegistration>>;

const linkWallet = ({ inboxId, wallet }: Inbox) =>
  signUpdate(inboxId, [{ add: createWallet(), by: wallet }]);

export const identityUpdate: Scenario = async function* (lab) {
  const { url } = await lab.database();
  const flags = ["--services=identity", `--database-url=${url}`, "--max-inbox-log-entries=1000"];
  const client = createClient({ url: (await lab.gateway(...flags)).wsUrl });
  lab.onEnd(client.close);
  const { identity } = client;

  async function inboxWithLogOf(length: number): Promise<Inbox> {
    const inbox = await createRegistration();
    await identity.publishIdentityUpdate({ update: inbox.update });
    for (let entries = 1; entries < length; entries++) {
      await identity.publishIdentityUpdate({ update: await linkWallet(inbox) });
    }
    return inbox;
  }

  async function trial(inboxes: Inbox[]): Promise<number> {
    const updates = await Promise.all(inboxes.map(linkWallet));
    const ids: bigint[] = [];
    const ms = await medianMs(updates.length, async (index) => {
      ids.push(
        (await identity.publishIdentityUpdate({ update: cycle(updates, index) })).sequenceId,
      );
    });
    const state = await identity.getInboxState({
      inboxId: cycle(inboxes, inboxes.length - 1).inboxId,
    });
    assert.equal(state?.sequenceId, ids.at(-1));
    return ms;
  }

  // The long logs grow past 250 as they are measured, which only counts against them.
  const long = await Promise.all(repeat(3, () => inboxWithLogOf(250)));
  const figures = await inTurn(
    () => trial(repeat(30, (index) => cycle(long, index))),
    async () => trial(await Promise.all(repeat(30, () => inboxWithLogOf(1)))),
  );
  const label = "Identity update, log of 250 beside log of 1";
  yield { label, unit: "ms", ...figures, target: { atMost: 1.5 } };
};
