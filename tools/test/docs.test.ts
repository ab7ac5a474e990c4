import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { startTestGateway } from "@postern/testing/gateway";
import ts from "typescript";
import { expect, test } from "vitest";
import { generatedFiles } from "../reference/files.ts";

const root = fileURLToPath(new URL("../../", import.meta.url));
const read = (path) => readFileSync(join(root, path), "utf8");
const pages = ["README.md", "CONTRIBUTING.md"]
  .concat(readdirSync(join(root, "docs"), { recursive: true }).map((name) => `docs/${name}`))
  .filter((path) => path.endsWith(".md"));

function blocksOf(page, language) {
  const text = read(page);
  return [...text.matchAll(new RegExp(`^ *\`\`\`${language}\n(.*?)^ *\`\`\``, "gms"))].map(
    (match) => ({
      source: match[1],
      line: text.slice(0, match.index).split("\n").length,
    }),
  );
}

/** A command runs on while a line ends in a backslash or a single quote is open. */
function curlCommandsOf(page) {
  return blocksOf(page, "sh").flatMap(
    ({ source }) => source.match(/^ *curl (?:'[^']*'|\\\n|[^'\n])*/gm) ?? [],
  );
}

test.each(generatedFiles().map(([path, text]) => ({ path, text })))(
  "$path is fresh",
  ({ path, text }) => {
    expect(read(`docs/${path}`), "run `npm run docs`").toBe(text);
  },
);

test.each(pages.filter((page) => curlCommandsOf(page).length > 0))(
  "the curl lines of %s work",
  async (page) => {
    await using gateway = await startTestGateway({ services: undefined, console: true });
    const { grpcUrl, webUrl, historyUrl } = gateway.xmtp;
    const urls = { 8000: gateway.url, 5556: grpcUrl, 5557: webUrl, 5558: historyUrl };
    const usualAddress = /(?:http:\/\/)?(?:127\.0\.0\.1|localhost):(8000|555[678])/;
    for (const written of curlCommandsOf(page)) {
      expect(written).toMatch(usualAddress);
      const command = written
        .replace(usualAddress, (_, port) => urls[port])
        .replace("curl", "curl --fail");
      const { stdout } = await promisify(execFile)("sh", ["-c", command]);
      expect(stdout, written).not.toBe("");
      expect(stdout, written).not.toContain('"error":');
    }
  },
);

test("every TypeScript sample compiles", { timeout: 600_000 }, () => {
  // Samples stand in for files of this package, which depends on all that they import.
  const samples = new Map(
    pages.flatMap((page) =>
      blocksOf(page, "ts").map(({ source, line }) => [
        join(root, "tools", `${page.replaceAll("/", "-")}-${line}.ts`),
        `${source}\nexport {};`,
      ]),
    ),
  );
  expect(samples.size).toBeGreaterThan(0);
  const { options } = ts.convertCompilerOptionsFromJson(
    JSON.parse(read("tsconfig.json")).compilerOptions,
    root,
  );
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => samples.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...samples.keys()], options, host);

  const faults = [...samples.keys()]
    .map((path) => program.getSourceFile(path))
    .flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ]);
  expect(ts.formatDiagnostics(faults, host)).toBe("");
});

test("every link between pages leads somewhere", () => {
  const anchorsOf = (page) =>
    read(page)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the guide to adding a service shows the example as it is", () => {
  for (const file of ["definition.ts", "module.ts", "main.ts"]) {
    expect(read("docs/add-a-service.md")).toContain(read(`examples/bulletin/${file}`));
  }
});
