import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));

function readGenerated(base) {
  const folder = join(base, "src/gen");
  return readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]);
}

test("src/gen is what `pnpm generate` makes of the .proto files", () => {
  const output = mkdtempSync(join(tmpdir(), "postern-gen-"));
  onTestFinished(() => rmSync(output, { recursive: true }));
  const PATH = [join(root, "node_modules/.bin"), process.env.PATH].join(delimiter);
  execFileSync("buf", ["generate", "--output", output], {
    cwd: root,
    env: { ...process.env, PATH },
  });
  expect(readGenerated(root)).toEqual(readGenerated(output));
});
