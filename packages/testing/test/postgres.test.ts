import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { runSql } from "../src/postgres.ts";
import { cachedFolder } from "../src/postgres-install.ts";

const fixture = new URL("../src/postgres.ts", import.meta.url).href;

test.each([
  ["is killed", "setInterval(() => {}, 1000);", "SIGKILL"],
  ["ends without closing it", "", undefined],
  ["ends while it is stopped", "await server.stop();", undefined],
])(
  "a server and its files are gone once the process that started it %s",
  async (_, then, signal) => {
    const script = `
    const { runSql, startPostgres } = await import(${JSON.stringify(fixture)});
    const server = await startPostgres();
    const [{ data_directory }] = await runSql(server.url, "show data_directory");
    console.log(JSON.stringify([server.url, data_directory]));
    ${then}`;
    const owner = spawn(process.execPath, ["--import=tsx", "--input-type=module", "-e", script], {
      cwd: new URL(".", import.meta.url),
      stdio: ["ignore", "pipe", "inherit"],
    });
    onTestFinished(() => void owner.kill("SIGKILL"));
    const exited = once(owner, "exit");
    const [line] = await once(createInterface(owner.stdout), "line");
    const [url, data] = JSON.parse(line);
    if (signal) owner.kill(signal);
    await exited;

    await expect.poll(() => existsSync(dirname(data))).toBe(false);
    await expect(runSql(url, "select")).rejects.toMatchObject({ code: "ECONNREFUSED" });
  },
);

test("a cached folder is made once, and again if it has lost a file", async () => {
  let made = 0;
  const get = () =>
    cachedFolder(`test-${process.pid}`, (draft) => writeFileSync(join(draft, "file"), `${++made}`));
  const folder = await get();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  await get();
  expect(made).toBe(1);

  rmSync(join(folder, "file"));
  await get();
  expect(existsSync(join(folder, "file"))).toBe(true);
});
