import { createHash } from "node:crypto";
import { RpcError, TransportError, toHex } from "@postern/client";
import type { Sighting } from "./checker.ts";

export function sightingOf(message: {
  groupId: Uint8Array;
  id: bigint;
  data: Uint8Array;
}): Sighting {
  const digest = createHash("sha256").update(message.data).digest("base64");
  return { topic: toHex(message.groupId), id: message.id, digest };
}

/** The only errors that a fault may cause. Clients give up on any other. */
export function isRetryable(error: unknown): boolean {
  return (error instanceof RpcError || error instanceof TransportError) && error.retryable;
}
