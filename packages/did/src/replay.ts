import type { Hex } from "@postern/rpc";
import { zeroAddress } from "viem";
import type { EntryEvent, RegistryEvent } from "./events.ts";

export type Encoding = "hex" | "base64" | "base58";

/** What an event's name makes of it. Each series numbers its entries by itself. */
export type Meaning =
  | { series: "delegate"; kind: "account"; purpose: string }
  | { series: "delegate"; kind: "key"; algorithm: string; purpose?: string; encoding?: string }
  | { series: "service"; kind: "service"; type: string }
  | { series: "xmtp"; kind: "installation"; encoding: Encoding }
  | { series: "delegate" | "service"; kind: "malformed" };

export type Entry = Meaning & { number: number; event: EntryEvent };

export interface DidState {
  owner: Hex;
  /** The change that deactivated it, after which nothing counts. */
  deactivation?: RegistryEvent;
  /** In document order. */
  entries: Entry[];
}

export function isDeactivation(event: RegistryEvent): boolean {
  return event.kind === "owner" && event.owner === zeroAddress;
}

function meaningOf({ kind, name = "" }: EntryEvent): Meaning | undefined {
  if (kind === "delegate") {
    const isKnown = name === "veriKey" || name === "sigAuth";
    return isKnown
      ? { series: "delegate", kind: "account", purpose: name }
      : { series: "delegate", kind: "malformed" };
  }
  const installation = /^xmtp\/installation\/(hex|base64|base58)[ 0]*$/.exec(name)?.[1];
  if (installation)
    return { series: "xmtp", kind: "installation", encoding: installation as Encoding };

  const [, type, purpose, encoding] = /^did\/\w+\/(\w+)(?:\/(\w+))?(?:\/(\w+))?$/.exec(name) ?? [];
  if (name.startsWith("did/pub/")) {
    if (!type) return { series: "delegate", kind: "malformed" };
    return { series: "delegate", kind: "key", algorithm: type, purpose, encoding };
  }
  if (!name.startsWith("did/svc/")) return undefined;
  return type
    ? { series: "service", kind: "service", type }
    : { series: "service", kind: "malformed" };
}

/** Applies events, oldest first, as they stand at `time` in Unix seconds. */
export function replay(identity: Hex, events: readonly RegistryEvent[], time: number): DidState {
  let owner = identity;
  const entries = new Map<string, Entry>();
  const nextNumber = { delegate: 1, service: 1, xmtp: 0 };

  for (const event of events) {
    if (isDeactivation(event)) return { owner, deactivation: event, entries: [] };
    if (event.kind === "owner") {
      owner = event.owner;
      continue;
    }
    const meaning = meaningOf(event);
    if (!meaning) continue;

    const isLive = event.validTo >= time;
    const isInstallation = meaning.kind === "installation";
    const key = `${event.kind} ${event.value} ${isInstallation ? `\0${meaning.encoding}` : event.name}`;
    // A key or service that is set again keeps its place; an installation moves to the end.
    const wasRemoved = (!isLive || isInstallation) && entries.delete(key);
    // Every event uses up a number, except one that ends an installation.
    if (isInstallation && !isLive && wasRemoved) continue;
    const number = nextNumber[meaning.series]++;
    if (isLive && meaning.kind !== "malformed") entries.set(key, { ...meaning, number, event });
  }
  return { owner, entries: [...entries.values()] };
}
