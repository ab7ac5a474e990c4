import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { createClient } from "@postern/client";
import { startTestGateway } from "@postern/testing/gateway";
import { startTcpRelay } from "@postern/testing/tcp-relay";
import { startGateway } from "postern";
import { afterAll, expect, test } from "vitest";
import { bulletinErrors, bulletinService } from "../bulletin/definition.ts";
import { createBulletinModule } from "../bulletin/module.ts";

const gateway = await startTestGateway({ modules: [createBulletinModule({ capacity: 3 })] });
afterAll(() => gateway.close());

test("the program runs as the guide says", async () => {
  const main = fileURLToPath(new URL("../bulletin/main.ts", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ["--import", "tsx", main]);
  expect(stdout).toBe("Post 1: hello\n");
});

test("the service is listed, described and validated beside the built-in ones", async () => {
  const { methods } = await gateway.client.rpc.discover();
  expect(methods.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["bulletin_post", "bulletin_unsubscribePosts", "mls_uploadKeyPackage"]),
  );
  await expect(gateway.client.request("bulletin_post", [""])).rejects.toMatchObject({
    reason: "invalid_params",
  });
});

test("its stream resumes after a cut, and its error reaches the caller by name", async () => {
  const relay = await startTcpRelay(gateway.url);
  using client = createClient({ url: relay.url, services: [bulletinService] });
  const posts = client.bulletin.subscribePosts();
  await client.bulletin.post({ text: "one" });
  expect((await posts.next()).value).toEqual({ id: 1n, text: "one" });

  relay.cut();
  await gateway.client.request("bulletin_post", ["two"]);
  await gateway.client.request("bulletin_post", ["three"]);
  expect((await posts.next()).value.text).toBe("two");
  expect((await posts.next()).value.text).toBe("three");

  const refusal = gateway.client.request("bulletin_post", ["four"]);
  await expect(refusal).rejects.toSatisfy(bulletinErrors.board_full.is);
  await relay.close();
});

test("merging it twice is refused", async () => {
  const modules = [createBulletinModule(), createBulletinModule()];
  await expect(startGateway({ port: 0, services: [], modules })).rejects.toThrow(/bulletin/);
});
