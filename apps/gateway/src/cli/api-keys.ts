import type { ApiKey } from "@postern/server";
import { refuse } from "./values.ts";

/** Keys as `name secret scope…`, one to a line or separated by `;`. Errors never quote a key. */
export function listApiKeys(text: string): ApiKey[] {
  return unquoted(text.trim())
    .replace(/(^|\s)#.*/g, "")
    .split(/[\r\n;]/)
    .map((entry) =>
      unquoted(entry.trim())
        .split(/[\s,]+/)
        .filter(Boolean)
        .map(unquoted),
    )
    .filter((words) => words.length > 0)
    .map(([name, secret, ...scopes], index) => {
      const which = `key ${index + 1}`;
      if (!name || !secret || scopes.length === 0) {
        refuse(`${which} must be a name, a secret and scopes, separated by spaces`);
      }
      if ([name, secret].some((word) => /^["'`“”‘’]/.test(word))) {
        refuse(`${which} has a quote that is curly, unclosed or around a space`);
      }
      return { name, secret, scopes };
    });
}

export function parseApiKeys(text: string): ApiKey[] {
  const keys = listApiKeys(text);
  return keys.length > 0 ? keys : refuse("holds no keys");
}

/** Docker's `--env-file` and the Windows command prompt both leave quotes on. */
function unquoted(text: string): string {
  return /^"([^"]*)"$|^'([^']*)'$/.test(text) ? text.slice(1, -1) : text;
}
