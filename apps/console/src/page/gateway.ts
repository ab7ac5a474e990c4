import { createClient } from "@postern/client";
import type { OpenRpcDocument } from "@postern/rpc";
import { signal } from "@preact/signals";
import { type Catalogue, toCatalogue } from "./catalogue.ts";

/** The page's own address is the endpoint, whatever host, scheme or prefix a proxy gives it. */
export const gatewayUrl = location.origin + location.pathname;

const keyItem = `postern.apiKey ${location.pathname}`;

export const apiKey = signal(withStorage((storage) => storage.getItem(keyItem)) ?? undefined);
export const client = signal(connect());

/** Undefined until the gateway first answers. */
export const discovery = signal<{ catalogue: Catalogue } | { error: unknown } | undefined>();

export async function discover(): Promise<void> {
  const asked = client.value;
  const outcome = await asked.request("rpc.discover").then(
    (document) => ({ catalogue: toCatalogue(document as OpenRpcDocument) }),
    (error) => ({ error }),
  );
  if (asked === client.value) discovery.value = outcome;
}

/** Throws the gateway's refusal of a key, and then keeps the one in use. */
export async function changeApiKey(key: string | undefined): Promise<void> {
  if (key) await createClient({ url: gatewayUrl, apiKey: key }).rpc.ping();
  withStorage((storage) => (key ? storage.setItem(keyItem, key) : storage.removeItem(keyItem)));
  client.value.close();
  apiKey.value = key;
  client.value = connect();
  await discover();
}

function connect() {
  // One press of Run is one request, so that what the page shows is what happened.
  return createClient({ url: gatewayUrl, apiKey: apiKey.value, retries: 0 });
}

/** A browser that blocks site data throws at the mere mention of storage. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
