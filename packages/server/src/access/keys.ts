import { createHash } from "node:crypto";
import { didYouMean, quote, SetupError } from "@postern/rpc";

export interface ApiKey {
  /** Names the caller in quotas and logs. */
  name: string;
  secret: string;
  /** Such as `mls`, `mls:read`, `*:read` or `*`. */
  scopes: readonly string[];
}

export type Access = "read" | "write";

/** What one caller may do. */
export class Grant {
  readonly keyName: string | undefined;
  readonly #scopes: ReadonlySet<string>;

  constructor(scopes: readonly string[], keyName?: string) {
    this.keyName = keyName;
    this.#scopes = new Set(
      scopes.flatMap((scope) =>
        scope.includes(":") ? scope : [`${scope}:read`, `${scope}:write`],
      ),
    );
  }

  /** Whether it may name the caller that quotas count against. `*` does not give this. */
  get isFront(): boolean {
    return this.#scopes.has("front:write");
  }

  allows(namespace: string, access: Access): boolean {
    // Any caller with some access may ask the server to describe itself.
    if (namespace === "rpc") return this.#scopes.size > 0;
    return this.#scopes.has(`*:${access}`) || this.#scopes.has(`${namespace}:${access}`);
  }
}

const shortestSecret = 16;

export class Keyring {
  readonly #bySecretHash = new Map<string, Grant>();
  readonly #anonymous: Grant;

  /** With no keys and no `anonymousScopes`, everyone may do everything. */
  constructor(
    keys: readonly ApiKey[],
    anonymousScopes: readonly string[] | undefined,
    scopeNames: readonly string[],
  ) {
    const grant = (scopes: readonly string[], keyName?: string) =>
      new Grant(
        scopes.map((scope) => canonicalScope(scope, scopeNames)),
        keyName,
      );
    this.#anonymous = grant(anonymousScopes ?? (keys.length > 0 ? [] : ["*"]));
    for (const { name, secret, scopes } of keys) {
      if (secret.length < shortestSecret) {
        throw new SetupError(
          `API key ${quote(name)} must be at least ${shortestSecret} characters`,
        );
      }
      if (this.#bySecretHash.has(hash(secret))) {
        throw new SetupError(`API key ${quote(name)} has the same secret as an earlier key`);
      }
      this.#bySecretHash.set(hash(secret), grant(scopes, name));
    }
  }

  /** Undefined for a secret that matches no key. */
  grantFor(secret: string | undefined): Grant | undefined {
    if (secret === undefined || this.#bySecretHash.size === 0) return this.#anonymous;
    return this.#bySecretHash.get(hash(secret));
  }
}

/** Keys are looked up by hash, so the time that a lookup takes says nothing about them. */
function hash(secret: string): string {
  return createHash("sha256").update(secret).digest("base64");
}

function canonicalScope(scope: string, scopeNames: readonly string[]): string {
  const [, name = "", access = ""] = /^([^:]*)(:read|:write)?$/.exec(scope.toLowerCase()) ?? [];
  const known = ["*", ...scopeNames].find((each) => each.toLowerCase() === name);
  if (known !== undefined) return known + access;
  throw new SetupError(
    `The scope ${quote(scope)} is not one of *, ${scopeNames.join(", ")}, with :read, :write or neither${didYouMean(name, scopeNames)}`,
  );
}
