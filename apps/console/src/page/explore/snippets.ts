import type { Params } from "./params.ts";

export interface Call {
  url: string;
  method: string;
  params: Params;
  isSubscription?: boolean;
  /** Snippets read the key from the environment, so that a pasted one gives nothing away. */
  needsKey: boolean;
  /** Such as `mls.queryGroupMessages`, if the client has a typed stub for the method. */
  stub?: string;
}

const keyVariable = "POSTERN_API_KEY";

export function asCurl({ url, method, params, needsKey }: Call): string {
  const request = { jsonrpc: "2.0", id: 1, method, ...(!isEmpty(params) && { params }) };
  return [
    `curl ${shellWord(url)}`,
    ...(needsKey ? [`-H "authorization: Bearer $${keyVariable}"`] : []),
    "-H 'content-type: application/json'",
    `-d ${shellWord(JSON.stringify(request))}`,
  ].join(" \\\n  ");
}

/** The command finds the key's variable by itself. */
export function asCommand({ url, method, params }: Call): string {
  return [
    `postern call --url ${shellWord(url)}`,
    shellWord(method),
    ...(isEmpty(params) ? [] : [shellWord(JSON.stringify(params))]),
  ].join(" \\\n  ");
}

export function asTypeScript({ url, method, params, isSubscription, needsKey, stub }: Call) {
  const key = needsKey ? `, apiKey: process.env.${keyVariable}` : "";
  const given = isEmpty(params) ? [] : [asLiteral(params)];
  const untyped = [JSON.stringify(method), ...given].join(", ");
  const call =
    stub && !Array.isArray(params)
      ? `client.${stub}(${given.join("")})`
      : `client.${isSubscription ? "subscribe" : "request"}(${untyped})`;
  return [
    'import { createClient } from "@postern/client";',
    "",
    `const client = createClient({ url: ${JSON.stringify(url)}${key} });`,
    `const ${isSubscription ? "items =" : "result = await"} ${call};`,
    isSubscription ? "for await (const item of items) console.log(item);" : "console.log(result);",
  ].join("\n");
}

/** One word for a POSIX shell, which takes everything between single quotes as it stands. */
function shellWord(text: string): string {
  return /^[\w.:/-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** JSON with plain names unquoted. A line of indented JSON never starts inside a string. */
function asLiteral(params: Params): string {
  return JSON.stringify(params, null, 2).replace(/(?<=\n +)"([a-z]\w*)":/gi, "$1:");
}

function isEmpty(params: Params): boolean {
  return Object.keys(params).length === 0;
}
