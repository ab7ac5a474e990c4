import { EventEmitter, once } from "node:events";
import { createClient } from "@postern/client";
import {
  bytes,
  defineService,
  implement,
  method,
  optional,
  rpcErrors,
  subscription,
  uint64,
} from "@postern/rpc";
import { startServer } from "@postern/server";
import { startTcpRelay } from "@postern/testing/tcp-relay";
import { onTestFinished } from "vitest";
import * as z from "zod";

const note = z.object({ id: uint64, data: bytes() });
const common = { description: "For tests.", example: { params: {}, result: null } };
const count = method({ ...common, access: "read", params: {}, result: uint64 });
const failing = {
  ...common,
  params: { reason: z.string(), times: z.number() },
  result: z.string(),
};

export const notesService = defineService({
  namespace: "notes",
  description: "A log in memory.",
  methods: {
    add: method({ ...common, access: "write", params: { data: bytes() }, result: note }),
    count,
    query: method({
      ...common,
      access: "read",
      params: { cursor: optional(uint64), limit: z.number() },
      result: z.object({ notes: z.array(note), nextCursor: uint64.nullable() }),
    }),
    hang: method({ ...common, access: "read", params: {}, result: z.null() }),
    lie: method({ ...common, access: "read", params: {}, result: note }),
    fail: method({ ...failing, access: "read" }),
    failOnce: method({ ...failing, access: "write", repeatable: false }),
    subscribeNotes: subscription({
      ...common,
      params: { cursor: z.union([z.literal("latest"), uint64]) },
      result: note,
      async bookmark(params, call) {
        let cursor = params.cursor === "latest" ? await call(count, {}) : params.cursor;
        return { params: () => ({ cursor }), advance: ({ id }) => (cursor = id) };
      },
    }),
    subscribeTicks: subscription({ ...common, params: { to: z.number() }, result: z.number() }),
  },
});

/** A server, and a way to make clients that reach it through a relay that can be cut. */
export async function startNotes(serverOptions = {}) {
  const notes = [];
  const changes = new EventEmitter().setMaxListeners(0);
  const seen = { attempts: 0, hung: [] };
  const add = (data = Uint8Array.of(1)) => {
    notes.push({ id: BigInt(notes.length + 1), data });
    changes.emit("added");
    return notes.at(-1);
  };
  const fail = ({ reason, times }) => {
    if (seen.attempts++ < times) throw rpcErrors[reason]("Not now");
    return "worked";
  };
  const module = implement(notesService, {
    add: ({ data }) => add(data),
    count: () => BigInt(notes.length),
    query({ cursor = 0n, limit }) {
      const page = notes.slice(Number(cursor), Number(cursor) + limit);
      return { notes: page, nextCursor: page.at(-1) === notes.at(-1) ? null : page.at(-1).id };
    },
    hang(_, { signal }) {
      seen.hung.push(signal);
      return once(signal, "abort").then(() => null);
    },
    lie: () => ({ id: "one", data: "0x" }),
    fail,
    failOnce: fail,
    async *subscribeNotes({ cursor }, { signal }) {
      for (let at = cursor === "latest" ? notes.length : Number(cursor); ; at++) {
        while (at >= notes.length) await once(changes, "added", { signal });
        yield notes[at];
      }
    },
    async *subscribeTicks({ to }) {
      for (let tick = 1; tick <= to; tick++) yield tick;
    },
  });

  const start = (port) => startServer({ modules: [module], port, ...serverOptions });
  let server = await start(0);
  const relay = await startTcpRelay(server.url);
  onTestFinished(async () => {
    await relay.close();
    await server.close();
  });
  return {
    add,
    seen,
    relay,
    dispatcher: () => server.dispatcher,
    async restart() {
      await server.close();
      server = await start(Number(new URL(server.url).port));
    },
    connect(scheme, options = {}) {
      const url = relay.url.replace("http", scheme);
      const client = createClient({ url, services: [notesService], ...options });
      onTestFinished(() => client.close());
      return client;
    },
  };
}

export async function takeIds(stream, count) {
  const ids = [];
  while (ids.length < count) ids.push(Number((await stream.next()).value.id));
  return ids;
}

export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
