import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

test("the demo shows one conversation three ways, and ends", async () => {
  const options = { cwd: new URL("..", import.meta.url) };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ["--import=tsx", "demo.ts"],
    options,
  );
  const [refusal, bobs, carols, stored] = stdout.split("\n\n");
  expect(refusal).toContain("the removeMember policy forbids it");
  expect(bobs).toMatch(/unlocked\. 👍.+in reply.+Carol left.+gone home/s);
  expect(carols).toContain("unlocked");
  expect(carols).not.toContain("gone home");
  expect(stored).toMatch(/commit.+message/s);
});
