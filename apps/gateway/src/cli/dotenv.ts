import { existsSync } from "node:fs";
import { readTextFile, refuse } from "./values.ts";

export type Variables = Readonly<Record<string, string | undefined>>;

/** The process's variables, over those in `path` or else in a `.env` here. */
export function loadVariables(path = process.env.POSTERN_DOTENV): Variables {
  const file = path || (existsSync(".env") ? ".env" : undefined);
  return file ? { ...parseDotenv(readTextFile(file), file), ...process.env } : process.env;
}

/**
 * Reads the `POSTERN_*` lines, and leaves other programs' alone. The usual parsers skip a line
 * that they cannot read and cut a password at `#`; here a setting is never lost in silence.
 */
export function parseDotenv(text: string, fileName: string): Record<string, string> {
  const variables: Record<string, string> = {};
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const [, name, rest] =
      /^(?:export\s+|set\s+|\$env:)?(POSTERN_\w+)\s*(.*)$/is.exec(line.trim()) ?? [];
    if (name === undefined || rest === undefined) continue;

    const where = `${fileName}, line ${index + 1}: ${name}`;
    if (!rest.startsWith("=")) refuse(`${where} must be followed by = and a value`);
    variables[name.toUpperCase()] = readValue(rest.slice(1), where);
  }
  return variables;
}

function readValue(written: string, where: string): string {
  const value = written.trim();
  if (/^[“”‘’]/.test(value)) refuse(`${where} has curly quotes; use straight ones`);
  if (!/^["']/.test(value)) return written.replace(/\s#.*$/, "").trim();
  return /^(["'])(.*?)\1\s*(#.*)?$/.exec(value)?.[2] ?? refuse(`${where} has an unclosed quote`);
}
