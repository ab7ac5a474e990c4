import type { Client } from "@postern/client";
import { fromHex } from "../bytes.ts";
import type { Replica } from "./replica.ts";

export type Page = Awaited<ReturnType<typeof queryPage>>;

const pageSize = 500;

/** The rows that follow a replica's cursor. */
export function queryPage({ mls }: Client, { record, progress }: Replica) {
  const groupId = fromHex(record.id);
  return mls.queryGroupMessages({ groupId, cursor: progress.cursor, limit: pageSize });
}

export function fetchPage(replica: Replica): Promise<Page> {
  return replica.context.gateway.call((client) => queryPage(client, replica));
}
