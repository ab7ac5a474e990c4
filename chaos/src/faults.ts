import { setTimeout as sleep } from "node:timers/promises";
import { runSql } from "@postern/testing/postgres";
import type { TcpRelay } from "@postern/testing/tcp-relay";
import type { Cluster, Member } from "./cluster.ts";
import type { SocketReader } from "./readers.ts";
import type { FaultKind } from "./schedule.ts";
import { eventually } from "./wait.ts";
import type { Writers } from "./writers.ts";

export interface Scene {
  cluster: Cluster;
  member: Member;
  writers: Writers;
  sockets: SocketReader[];
  total: number;
}

/** Some 14 MB of frames: more than the kernel and the gateway will hold for one reader. */
const stallMessages = 8000;
const outageMs = 300;

/** Each strikes, puts back what it broke, and says whether there is evidence that it struck. */
export const faults: Record<FaultKind, (scene: Scene) => Promise<boolean>> = {
  "kill a gateway": ({ member }) => member.killAndReplace(),
  "restart Postgres": ({ cluster }) => cyclePostgres(cluster, cluster.postgres.stop),
  "crash Postgres": ({ cluster }) => cyclePostgres(cluster, cluster.postgres.kill),
  "cut clients off": ({ member }) => cutOff(member.toClients),
  "cut Postgres off": ({ member }) => cutOff(member.toPostgres),

  /** It lasts through later rounds, so that other faults meet readers that are far behind. */
  async "stall subscribers"({ sockets, writers, total }) {
    const reader = sockets.find(({ isStalled }) => !isStalled);
    if (!reader) return false;
    const { acknowledged } = writers;
    const end = Math.min(acknowledged.length + stallMessages, total);
    reader.isStalled = true;
    void eventually(() => acknowledged.length >= end).then(() => {
      reader.isStalled = false;
    });
    await eventually(() => acknowledged.length >= writers.allowance);
    return reader.items.length < acknowledged.length;
  },
};

async function cyclePostgres({ postgres }: Cluster, stop: () => Promise<void>): Promise<boolean> {
  const startTime = async () =>
    (await runSql(postgres.url, "select pg_postmaster_start_time()::text as time"))[0]?.time;
  const before = await startTime();
  await stop();
  await postgres.start();
  return (await startTime()) !== before;
}

async function cutOff(relay: TcpRelay): Promise<boolean> {
  relay.refusing = true;
  const hadConnections = relay.cut();
  await sleep(outageMs);
  relay.refusing = false;
  return hadConnections;
}
