import { setMaxListeners } from "node:events";
import { toHex } from "@postern/client";
import {
  check,
  checkNotifications,
  type Mention,
  nameOf,
  type Sighting,
  type Violation,
} from "./checker.ts";
import { type Cluster, type Member, type StoredRow, startCluster } from "./cluster.ts";
import { faults } from "./faults.ts";
import { registerBrowsers } from "./notified.ts";
import { seededBytes } from "./random.ts";
import { ClientReader, FeedReader, PagingReader, type Reader, SocketReader } from "./readers.ts";
import { type FaultKind, planRounds } from "./schedule.ts";
import { eventually } from "./wait.ts";
import { Writers } from "./writers.ts";

export interface RunOptions {
  seed: number;
  messages: number;
  /** Times that each kind of fault strikes. */
  repeats: number;
  hasTopicLock: boolean;
  log(line: string): void;
}

export interface Outcome {
  acknowledged: number;
  retries: number;
  duplicates: number;
  streams: { name: string; items: number; drops: number }[];
  notifications: { owed: number; accepted: number };
  /** One for each fault that was seen to strike. */
  struck: FaultKind[];
  violations: Violation[];
  /** What went wrong with a gateway, besides what was done to it. */
  problems: string[];
}

const groupCount = 16;
/** Readers that get nothing for this long are judged on what they have. */
const patienceMs = 30_000;

export async function runChaos(options: RunOptions): Promise<Outcome> {
  const problems: string[] = [];
  const cluster = await startCluster(options.hasTopicLock, (problem) => {
    options.log(problem);
    problems.push(problem);
  });
  const urls = [...cluster.members, cluster.front].map(({ toClients }) => toClients.url);
  const groupIds = Array.from({ length: groupCount }, (_, at) =>
    seededBytes(options.seed, `group ${at}`, 16),
  );
  const writers = new Writers(options.seed, groupIds, urls);
  const readers = createReaders(groupIds.map(toHex), urls);
  const notified = await registerBrowsers(cluster.receiver, cluster.front.toClients.url, groupIds);

  const struck: FaultKind[] = [];
  const done = new AbortController();
  setMaxListeners(0, done.signal);

  async function drive(): Promise<StoredRow[]> {
    const sockets = readers.filter((reader) => reader instanceof SocketReader);
    const { seed, messages: total, repeats } = options;
    for (const { kind, gateway, at, until } of planRounds(seed, total, repeats)) {
      writers.allowance = until;
      await eventually(() => writers.acknowledged.length >= at);
      options.log(`${String(writers.acknowledged.length).padStart(7)}  ${kind}`);
      const member = cluster.members[gateway] as Member;
      if (await faults[kind]({ cluster, member, writers, sockets, total })) struck.push(kind);
      await awaitRecovery(cluster);
    }
    await eventually(() => writers.acknowledged.length >= total);
    const stored = await cluster.readStored();
    options.log(`${stored.length} stored; waiting for the readers`);
    await awaitReaders(readers, stored);
    options.log(`${notified.length} notifications so far; waiting for the rest`);
    await awaitNotifications(stored.filter(isOwed), notified);
    done.abort();
    return stored;
  }

  const [stored] = await Promise.all([
    drive(),
    writers.write(options.messages),
    ...readers.map((reader) => reader.read(done.signal)),
  ]);
  await cluster.close();

  const { acknowledged, retries, duplicates } = writers;
  const owed = stored.filter(isOwed);
  return {
    acknowledged: acknowledged.length,
    retries,
    duplicates,
    streams: readers.map(({ name, items, drops }) => ({ name, items: items.length, drops })),
    notifications: { owed: owed.length, accepted: notified.length },
    struck,
    violations: [
      ...check({ acknowledged, stored, streams: readers }),
      ...checkNotifications(owed, notified),
    ],
    problems,
  };
}

const isOwed = ({ shouldPush }: StoredRow) => shouldPush;

/** Four kinds of reader start at each gateway, and at the front. */
function createReaders(topics: string[], urls: string[]): Reader[] {
  return urls.flatMap((_, at) => {
    const ownFirst = [...urls.slice(at), ...urls.slice(0, at)];
    const share = topics.filter((_, index) => index % urls.length === at);
    return [
      new ClientReader(`client ${at + 1}`, topics, ownFirst),
      new SocketReader(`socket ${at + 1}`, topics, ownFirst),
      new FeedReader(`feed ${at + 1}`, topics, ownFirst),
      new PagingReader(`pager ${at + 1}`, share, ownFirst),
    ];
  });
}

async function awaitRecovery({ members, front }: Cluster): Promise<void> {
  for (const [at, member] of [...members, front].entries()) {
    if (await eventually(() => member.isReady(), patienceMs)) continue;
    throw new Error(`Gateway ${at + 1} did not become ready again`);
  }
}

async function awaitNotifications(owed: Mention[], heard: Mention[]): Promise<void> {
  const awaited = new Set(owed.map(nameOf));
  for (let had = 0; awaited.size > 0; had = heard.length) {
    if (!(await eventually(() => heard.length > had, patienceMs))) return;
    for (const mention of heard.slice(had)) awaited.delete(nameOf(mention));
  }
}

async function awaitReaders(readers: Reader[], stored: Sighting[]): Promise<void> {
  const newest = new Map<string, bigint>();
  for (const { topic, id } of stored) if (id > (newest.get(topic) ?? 0n)) newest.set(topic, id);
  const isAtEnd = ({ cursors }: Reader) =>
    [...cursors].every(([topic, cursor]) => cursor >= (newest.get(topic) ?? 0n));

  for (const reader of readers) {
    while (!isAtEnd(reader)) {
      const had = reader.items.length;
      if (!(await eventually(() => reader.items.length > had, patienceMs))) break;
    }
  }
}
