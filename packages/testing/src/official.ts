import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  ApiUrls,
  Client,
  type ClientOptions,
  type IdentifierKind,
  type Signer,
} from "@xmtp/node-sdk";
import { hexToBytes, type LocalAccount } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";

/** A test gateway's XMTP ports. */
export interface OfficialTarget {
  grpcUrl?: string | undefined;
  historyUrl?: string | undefined;
}

export interface OfficialOptions
  extends Omit<ClientOptions, "env" | "apiUrl" | "historySyncUrl" | "gatewayHost" | "codecs"> {
  /** A throwaway wallet by default. Pass another client's `signer` for a second installation. */
  signer?: Signer;
}

// The SDK's enums are `const`, so they cannot be imported as values.
const ethereum: IdentifierKind = 0;
const loopback = ["127.0.0.1", "[::1]", "localhost"];

let databases: string | undefined;
let clientsMade = 0;

/** A wallet as the official SDK wants it. Pass an account to share it with another SDK. */
export function officialSigner(
  account: LocalAccount = privateKeyToAccount(generatePrivateKey()),
): Signer {
  const identifier = account.address.toLowerCase();
  return {
    type: "EOA",
    getIdentifier: () => ({ identifier, identifierKind: ethereum }),
    signMessage: async (message) => hexToBytes(await account.signMessage({ message })),
  };
}

/**
 * A registered `@xmtp/node-sdk` client that talks only to `target`. Device sync is off unless
 * `disableDeviceSync` is false, since it adds groups and traffic of its own. The SDK has no way to
 * stop a client, so end its streams; its database goes when the process exits.
 */
export async function createOfficialClient(
  { grpcUrl, historyUrl }: OfficialTarget,
  { signer = officialSigner(), ...options }: OfficialOptions = {},
): Promise<Client> {
  if (grpcUrl === undefined) throw new Error("The gateway does not serve XMTP's gRPC port");
  const { hostname } = new URL(grpcUrl);
  if (!loopback.includes(hostname)) throw new Error(`Tests stay on loopback, unlike ${hostname}`);
  return Client.create(signer, {
    dbPath: join(databaseFolder(), `${++clientsMade}.db3`),
    disableDeviceSync: true,
    ...options,
    env: "local",
    historySyncUrl: historyUrl ?? null,
    // The SDK's first lookup and its static methods dial `ApiUrls[env]`, whatever this says. It
    // reads this in the same tick as that lookup, so clients made at once cannot cross targets.
    get apiUrl() {
      Object.assign(ApiUrls, { local: grpcUrl, dev: grpcUrl, production: grpcUrl });
      return grpcUrl;
    },
  });
}

function databaseFolder(): string {
  if (databases !== undefined) return databases;
  const folder = mkdtempSync(join(tmpdir(), "postern-official-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  databases = folder;
  return folder;
}
