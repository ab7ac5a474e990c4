import { createClient } from "@postern/client";
import { type PushReceiver, pushRegistrant } from "@postern/testing/push";
import type { Mention } from "./checker.ts";

const browserCount = 4;
/** One request in this many is answered with an error. */
const failureEvery = 100;

/** Registers browsers that between them follow every group. Gives what their endpoints have accepted. */
export async function registerBrowsers(
  receiver: PushReceiver,
  url: string,
  groupIds: Uint8Array[],
): Promise<Mention[]> {
  const accepted: Mention[] = [];
  const client = createClient({ url });
  for (let number = 0; number < browserCount; number++) {
    const browser = receiver.browser();
    browser.answer = (response, request) => {
      if (browser.requests.length % failureEvery === 0) return response.writeHead(503).end();
      const pushed = browser.open(request);
      if (pushed.kind === "message")
        accepted.push({ topic: pushed.groupId, id: BigInt(pushed.id) });
      return response.writeHead(201).end();
    };
    const groups = groupIds
      .filter((_, at) => at % browserCount === number)
      .map((groupId) => ({ groupId, hmacKeys: [] }));
    const { registration } = await pushRegistrant(client);
    await client.push.register(registration({ webPush: browser.subscription, groups }));
  }
  client.close();
  return accepted;
}
