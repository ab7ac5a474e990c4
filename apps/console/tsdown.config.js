// Vite bundles the page. Each file that it makes then becomes a module of its own, so that the
// gateway needs no path at run time and holds in memory only what a browser has asked for.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build, defaultClientConditions } from "vite";

async function bundlePage() {
  const result = await build({
    configFile: false,
    root: join(import.meta.dirname, "src/page"),
    // Relative, for a gateway behind a path prefix.
    base: "./",
    logLevel: "error",
    resolve: { conditions: ["postern-source", ...defaultClientConditions] },
    build: {
      write: false,
      assetsDir: "console",
      // The content security policy allows no data: URL.
      assetsInlineLimit: 0,
      modulePreload: { polyfill: false },
      reportCompressedSize: false,
      license: { fileName: "console/licenses.txt" },
    },
  });
  const files = [result].flat().flatMap((each) => ("output" in each ? each.output : []));
  return new Map(files.map((file) => [file.fileName, "code" in file ? file.code : file.source]));
}

/** @param {Map<string, string | Uint8Array>} files */
function embed(files) {
  const modules = new Map();
  const loaders = [];
  for (const [name, content] of files) {
    const id = `#files/${name}.js`;
    modules.set(id, `export default "${gzipSync(content).toString("base64")}";`);
    loaders.push(`"${name}": () => import("${id}")`);
  }
  modules.set("#files", `export const files = { ${loaders.join(", ")} };`);
  return {
    name: "embed-page",
    resolveId: (/** @type {string} */ id) => (modules.has(id) ? id : null),
    load: (/** @type {string} */ id) => modules.get(id),
  };
}

export default async () => ({
  entry: "src/index.ts",
  platform: "neutral",
  deps: { neverBundle: [/^node:/] },
  plugins: [embed(await bundlePage())],
  // A gateway that is running may still load files from here.
  clean: false,
  dts: false,
});
