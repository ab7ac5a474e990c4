import type { ApiKey } from "@postern/server";
import { refuse } from "./values.ts";

/** Keys as `name secret scope…`, one to a line or parted by `;`. Errors never quote a key. */
export function parseApiKeys(text: string): ApiKey[] {
  const keys = text
    .replace(/(^|\s)#.*/g, "")
    .split(/[\r\n;]/)
    .map((entry) => entry.split(/[\s,]+/).filter(Boolean))
    .filter((words) => words.length > 0)
    .map(([name, secret, ...scopes], index) =>
      name && secret && scopes.length > 0
        ? { name, secret, scopes }
        : refuse(`key ${index + 1} must be a name, a secret and scopes, parted by spaces`),
    );
  // An emptied file must not open the gateway to everyone.
  return keys.length > 0 ? keys : refuse("holds no keys");
}
