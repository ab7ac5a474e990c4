import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { docsFolder, generatedFiles } from "./files.ts";

const files = generatedFiles();
const referenceFolder = new URL("reference/", docsFolder);
rmSync(referenceFolder, { recursive: true, force: true });
mkdirSync(referenceFolder);
for (const [path, text] of files) writeFileSync(new URL(path, docsFolder), text);
