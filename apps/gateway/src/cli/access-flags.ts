import type { ApiKey } from "@postern/server";
import { gatewayDefaults } from "../options.ts";
import type { AccessSettings } from "../settings/access.ts";
import { listApiKeys, parseApiKeys } from "./api-keys.ts";
import type { Flags } from "./flags.ts";
import { count, integer, listOf, readTextFile, text } from "./values.ts";

export interface KeyFileSetting {
  apiKeysFile?: readonly ApiKey[];
}

/** Keys that were given in place of their file must not be printed. */
function nameOfKeyFile(path: string): string {
  return /\s/.test(path) || !/[./\\]/.test(path) ? "the file that it names" : path;
}

export const accessFlags = {
  apiKeys: {
    takes: "keys",
    help: 'API keys as "name secret scopes", separated by ";"',
    isSecret: true,
    read: parseApiKeys,
  },
  apiKeysFile: {
    takes: "file",
    help: 'API keys as "name secret scopes", one to a line; read again on SIGHUP',
    read: (path) => listApiKeys(readTextFile(path, nameOfKeyFile(path))),
  },
  anonymousScopes: {
    takes: "scopes",
    help: "What callers without a key may do, such as did:read",
    default: "everything, or nothing once there is a key or a JWT setting",
    repeats: true,
    read: listOf(text),
  },
  jwtSecret: {
    takes: "secret",
    help: "Accept users' tokens that are signed with this shared secret",
    isSecret: true,
    read: text,
  },
  jwtJwksUrl: {
    takes: "url",
    help: "Accept users' tokens that are signed with a key in this set",
    read: text,
  },
  jwtIssuer: {
    takes: "name",
    help: "The iss claim that a token must have",
    default: "any",
    read: text,
  },
  jwtAudience: {
    takes: "name",
    help: "The aud claim that a token must have",
    default: "any",
    read: text,
  },
  jwtScopesClaim: {
    takes: "name",
    help: "The claim that lists a user's scopes",
    default: "scope",
    read: text,
  },
  jwtScopes: {
    takes: "scopes",
    help: "What every user may do, besides",
    default: "nothing",
    repeats: true,
    read: listOf(text),
  },
  rateLimit: {
    takes: "calls",
    help: "Calls a second for each key, user or address; 0 for no limit",
    default: `${gatewayDefaults.rateLimit}, or 0 on loopback`,
    read: integer(0),
  },
  rateLimitBurst: {
    takes: "calls",
    help: "Calls that a rested caller may make at once",
    default: `${gatewayDefaults.burstSeconds} seconds' worth`,
    read: count,
  },
  trustedProxies: {
    takes: "ranges",
    help: "Addresses or CIDR ranges whose X-Forwarded-For is believed",
    repeats: true,
    read: listOf(text),
  },
  allowedOrigins: {
    takes: "origins",
    help: "Web pages that may call",
    default: "any",
    repeats: true,
    read: listOf(text),
  },
} satisfies Flags<AccessSettings & KeyFileSetting>;
