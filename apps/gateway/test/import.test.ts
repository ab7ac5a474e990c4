import { createClient } from "@postern/client";
import { createTestStorage, databaseKinds } from "@postern/testing/database";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import { createNodeDatabase } from "@postern/testing/node-database";
import { runPostern, spawnGateway, spawnPostern } from "@postern/testing/spawn";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";

const groupId = randomGroupId();
const total = 2500;
let source;

beforeAll(async () => {
  source = await createNodeDatabase();
  await source.addMessages(groupId, total);
  // Reading message 1500's data waits for a lock, which lets a test stop a copy at a known point.
  await source.sql.unsafe(`
    create function gated(id bigint, data bytea) returns bytea language plpgsql stable as $$
    begin
      if id = 1500 then perform pg_advisory_xact_lock_shared(1); end if;
      return data;
    end $$;
    alter table group_messages rename to stored;
    create view group_messages as select id, created_at, group_id, gated(id, data) as data from stored`);
});
afterAll(() => source.close());

test.each(databaseKinds)("killed in mid-copy into %s, it carries on", async (kind) => {
  const { options, remove } = await createTestStorage(kind);
  onTestFinished(remove);
  const target = options.url ? ["--database-url", options.url] : ["--data-dir", options.dataDir];
  const command = ["import", "--from", source.url, ...target];

  await source.sql.begin(async (sql) => {
    await sql`select pg_advisory_xact_lock(1)`;
    const first = spawnPostern(command);
    const waiting = () => source.sql`
      select 1 from pg_stat_activity where wait_event = 'advisory' and datname = current_database()`;
    await expect.poll(waiting, { timeout: 90_000 }).toHaveLength(1);
    expect((await first.stop("SIGKILL")).stdout).toBe("");
  });

  const early = await runPostern(["serve", "--port", "0", "--services", "mls", ...target]);
  expect(early).toMatchObject({ code: 1, stderr: expect.stringContaining("has not finished") });

  const { code, stdout, stderr } = await runPostern(command);
  expect(stderr.match(/^group_messages: .*/m)[0]).toBe("group_messages: 1000 of 2500 rows (40%)");
  expect(stderr).toContain("group_messages: 2500 of 2500 rows (100%)");
  expect(stdout).toContain("and verified: inbox_log 0, group_messages 2500, welcome_messages 0");
  expect(code).toBe(0);

  await using gateway = await spawnGateway(["--services", "mls", ...target]);
  const { mls } = createClient({ url: gateway.url });
  await mls.sendGroupMessages({ messages: [{ data: groupMessage(groupId) }] });
  const ids = [];
  for (let cursor; cursor !== null; ) {
    const page = await mls.queryGroupMessages({ groupId, cursor, limit: 1000 });
    ids.push(...page.messages.map(({ id }) => Number(id)));
    cursor = page.nextCursor;
  }
  expect(ids).toEqual(Array.from({ length: total + 1 }, (_, at) => at + 1));
});

test.each([
  [[], /^postern: give the database to copy: --from .*\n$/],
  [
    ["--from", "postgres://user:secret@127.0.0.1:1/mls"],
    /^postern: Cannot read Postgres at 127.0.0.1:1\/mls: .*\n$/,
  ],
])("%j fails with one line", async (flags, line) => {
  expect(await runPostern(["import", ...flags])).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(line),
  });
});
