import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { toHex } from "@postern/client";
import { createTestStorage } from "@postern/testing/database";
import { startTestGateway } from "@postern/testing/gateway";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import { runSql } from "@postern/testing/postgres";
import { runPostern, spawnPostern } from "@postern/testing/spawn";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import manifest from "../package.json" with { type: "json" };
import { scratchFolder } from "./support.ts";

const gateway = await startTestGateway();
afterAll(() => gateway.close());
const env = { POSTERN_URL: gateway.url };
const postern = (args, options = {}) => runPostern(args, { env, ...options });

async function send(groupId) {
  const { messages } = await gateway.client.mls.sendGroupMessages({
    messages: [{ data: groupMessage(groupId) }],
  });
  return String(messages[0].id);
}

const group = randomGroupId();
const groupId = toHex(group);
const ids = [await send(group), await send(group)];

function expectNewest({ code, stdout, stderr }) {
  expect(stderr).toBe("");
  expect(JSON.parse(stdout).messages.map(({ id }) => id)).toEqual([ids[1]]);
  expect(code).toBe(0);
}

function expectRefusal({ code, stdout, stderr }, pattern) {
  expect(stderr).toMatch(/^postern: .*\n$/);
  expect(stderr).toMatch(pattern);
  expect([code, stdout]).toEqual([1, ""]);
}

describe("postern call", () => {
  const method = "mls_queryGroupMessages";
  const params = { groupId, limit: 1, direction: "desc" };
  const request = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }, null, 2);

  test.each([
    ["values", [groupId, ids[0], "1"]],
    ["pairs", [`groupId=${groupId.slice(2).toUpperCase()}`, "limit=1", "direction=DESC"]],
    ["JSON", [JSON.stringify(params)]],
  ])("takes params as %s", async (_, words) =>
    expectNewest(await postern(["call", method, ...words])),
  );

  test("takes params on standard input", async () =>
    expectNewest(await postern(["call", method, "-"], { input: JSON.stringify(params) })));

  test.each([
    ["UTF-8 with a mark and CRLF", Buffer.from(`\ufeff${request.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", Buffer.from(`\ufeff${request}`, "utf16le")],
  ])("takes a whole request from a file in %s", async (_, bytes) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "request.json"), bytes);
    expectNewest(await postern(["call", "@request.json"], { cwd }));
  });

  test.each([
    [["mls_queryGroupMesages"], /mls_queryGroupMessages.*method_not_found/],
    [[method, "groupId=xyz"], /groupId.*invalid_params/],
    [[method, "{“groupId”: “01”}"], /curly quotes/],
    [[method, "{groupId: 01}"], /names have no quotes/],
    [[method, "@absent.json"], /absent\.json: there is no such file/],
  ])("names the fault in %j", async (args, pattern) =>
    expectRefusal(await postern(["call", ...args]), pattern),
  );

  test("says when no gateway answers", async () => {
    await gateway.restart(async () =>
      expectRefusal(
        await postern(["call", "rpc_ping"]),
        /connection to http:\/\/127.0.0.1:\d+ failed/,
      ),
    );
  });

  test("prints a subscription as JSON lines, across a restart", async () => {
    const filters = `filters=${JSON.stringify([{ groupId: toHex(randomGroupId()) }])}`;
    const followed = Buffer.from(/0x(\w+)/.exec(filters)[1], "hex");
    const call = spawnPostern(["call", "mls_subscribeGroupMessages", filters], { env });
    const printed = () =>
      call.output.stdout
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line).id);

    const sent = [await send(followed)];
    await expect.poll(printed).toEqual(sent);
    await gateway.restart();
    sent.push(await send(followed));
    await expect.poll(printed).toEqual(sent);
    await call.stop();
  });
});

describe("postern methods", () => {
  test("lists what is mounted", async () => {
    const { stdout } = await postern(["methods"]);
    expect(stdout).toContain("mls_queryGroupMessages(groupId, cursor?, limit?, direction?)\n");
    expect(stdout).not.toContain("did_");
  });

  test("describes one method", async () => {
    const { stdout } = await postern(["methods", "identity_getInboxIds"]);
    expect(stdout).toMatch(/Params:\n {2}identifiers.*postern call identity_getInboxIds '\{/s);
  });

  test("suggests the nearest service", async () =>
    expectRefusal(await postern(["methods", "identty"]), /"identty".*identity/));
});

describe("postern prune", () => {
  test("counts with --dry-run, and then removes", async () => {
    const { databaseUrl } = gateway.options;
    const old = randomGroupId();
    const [first, second] = [await send(old), await send(old)];
    await runSql(databaseUrl, `update mls.group_messages set created_ns = 1 where id = ${first}`);
    const remaining = async () =>
      (await gateway.client.mls.queryGroupMessages({ groupId: old })).messages.map(
        ({ id }) => `${id}`,
      );

    const dryRun = await postern(["prune", "--dry-run", "--database-url", databaseUrl]);
    expect(dryRun.stdout).toMatch(/^Would remove: group messages 1,/);
    expect(await remaining()).toEqual([first, second]);
    const run = await postern(["prune", "--database-url", databaseUrl]);
    expect(run.stdout).toMatch(/^Removed: group messages 1,/);
    expect(await remaining()).toEqual([second]);
  });

  test("makes no database where there is none", async () =>
    expectRefusal(await postern(["prune"], { cwd: scratchFolder() }), /there is no database/));

  test("refuses a database that mls has never used", async () => {
    const { options, remove } = await createTestStorage("postgres");
    onTestFinished(remove);
    expectRefusal(await postern(["prune", "--database-url", options.url]), /no mls data/);
  });
});

test("--version and --help", async () => {
  expect((await postern(["--version"])).stdout).toBe(`${manifest.version}\n`);
  const help = await postern(["--help"]);
  expect(help.stdout).toMatch(/serve.*call.*methods.*deploy.*import.*prune.*Examples:/s);
  expect(help.code).toBe(0);
});

test("a mistyped command suggests the nearest", async () =>
  expectRefusal(await postern(["srve"]), /unknown command 'srve'.*serve/));
