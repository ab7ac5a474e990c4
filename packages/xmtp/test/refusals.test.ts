import { gzipSync } from "node:zlib";
import { Code } from "@connectrpc/connect";
import { keyPackage, randomGroupId, randomId } from "@postern/testing/mls";
import fc from "fast-check";
import { expect, test } from "vitest";
import { IdentityApi } from "../src/gen/identity_pb.ts";
import { MlsApi } from "../src/gen/mls_pb.ts";
import {
  connectRaw,
  descending,
  follow,
  frame,
  mlsPath,
  outcomeOf,
  status,
} from "./support/grpc.ts";
import { sharedNode } from "./support/node.ts";

const node = sharedNode();
const topic = randomGroupId();
const entry = { groupId: topic, entry: randomId(8), signature: {} };
const welcome = (kind, value) => ({ messages: [{ kind: { case: kind, value } }] });
const sealed = { installationKey: topic, data: randomId(8) };

test.each([
  ["sendGroupMessages", "no group messages to send", {}],
  ["sendGroupMessages", "invalid group message", { messages: [{}] }],
  ["queryGroupMessages", "group is required", {}],
  ["getNewestGroupMessage", "no group ids provided", {}],
  ["sendWelcomeMessages", "no welcome messages to send", {}],
  ["sendWelcomeMessages", "invalid welcome message: missing version", { messages: [{}] }],
  ["sendWelcomeMessages", "invalid welcome message", welcome("welcome", sealed)],
  ["sendWelcomeMessages", "invalid welcome pointer message", welcome("pointer", {})],
  ["queryWelcomeMessages", "installation is required", {}],
  ["uploadKeyPackage", "no key package", {}],
  ["uploadKeyPackage", "invalid identity", { keyPackage: {} }],
  ["uploadKeyPackage", "invalid identity", { keyPackage: { data: randomId(99) } }],
  [
    "uploadKeyPackage",
    "invalid identity",
    { keyPackage: { data: keyPackage({ now: 1e9 }).bytes } },
  ],
  ["batchPublishCommitLog", "no log entries to publish", {}],
  [
    "batchPublishCommitLog",
    "cannot exceed 10 inserts in single batch",
    { entries: Array(11).fill(entry) },
  ],
  [
    "batchPublishCommitLog",
    "invalid commit log entry",
    { entries: [entry, { ...entry, signature: undefined }] },
  ],
  ["batchQueryCommitLog", "no requests to query", {}],
  ["batchQueryCommitLog", "invalid request", { queries: [{}] }],
  ["batchQueryCommitLog", "cannot exceed 20 queries", { queries: Array(21).fill({ topic }) }],
  [
    "batchQueryCommitLog",
    "descending direction is not supported",
    { queries: [{ topic, paging: { direction: descending } }] },
  ],
])("%s refuses with %j", async (method, text, request) => {
  await expect(node.grpc.mls[method](request)).rejects.toMatchObject(
    status("InvalidArgument", text),
  );
  expect((await node.mls.queryCommitLog({ groupId: topic })).entries).toEqual([]);
});

test.each([
  ["no valid filters provided", []],
  ["a filter is nil or installation key is empty", [{ topic }, {}]],
])("a welcome stream is refused with %j", async (text, filters) => {
  const { ended } = follow(node.grpc.mls.subscribeWelcomeMessages, { filters });
  expect(await ended).toMatchObject(status("InvalidArgument", text));
});

test("a publish needs an identity update", async () => {
  await expect(node.grpc.identity.publishIdentityUpdate({})).rejects.toMatchObject(
    status("InvalidArgument", "IdentityUpdate is required"),
  );
});

test.each(["Subscribe", "RevokeInstallation", "GetIdentityUpdates"])(
  "%s is UNIMPLEMENTED, without waiting for the request to end",
  async (method) => {
    const stream = connectRaw(node.grpcUrl).open(mlsPath(method));
    expect(await outcomeOf(stream)).toMatchObject(status("Unimplemented", "unimplemented"));
  },
);

const gzip = { "grpc-encoding": "gzip" };
const pastLimit = Buffer.alloc(25 * 1024 * 1024 + 1);

test.each([
  ["no message", Buffer.alloc(0), {}, "InvalidArgument", "exactly one"],
  ["half a message", frame(randomId(9)).subarray(0, 8), {}, "InvalidArgument", "exactly one"],
  ["two messages", Buffer.alloc(10), {}, "InvalidArgument", "exactly one"],
  ["an unknown flag", frame(Buffer.alloc(0), 0x80), {}, "InvalidArgument", "exactly one"],
  ["no protobuf", frame(Buffer.from([0x0a, 0x7f])), {}, "InvalidArgument", "not the protobuf"],
  ["a mistyped field", frame(Buffer.from([0x08, 0x00])), {}, "InvalidArgument", "wire type 0"],
  ["bad gzip", frame(randomId(9), 1), gzip, "InvalidArgument", "not valid gzip"],
  ["unnamed compression", frame(gzipSync(""), 1), {}, "InvalidArgument", "grpc-encoding"],
  ["over 25 MiB", frame(pastLimit), {}, "ResourceExhausted", "26214400 bytes"],
  ["over 25 MiB once inflated", frame(gzipSync(pastLimit), 1), gzip, "ResourceExhausted", "bytes"],
  [
    "a million empty items",
    frame(Buffer.alloc(2_000_000, "0a00", "hex")),
    {},
    "ResourceExhausted",
    "more than 10000 items",
  ],
])("a body of %s is refused, and the connection goes on", async (_, body, headers, code, text) => {
  const { call } = connectRaw(node.grpcUrl);
  const path = mlsPath("FetchKeyPackages");
  expect(await call(path, body, headers)).toMatchObject(status(code, text));
  expect(await call(path, frame(Buffer.alloc(0)))).toMatchObject({ code: 0 });
  await expect.poll(() => node.dispatcher.queuedBytes.used).toBe(0);
});

test("a request that is not gRPC is told what the port takes", async () => {
  const response = await fetch(node.webUrl);
  expect(response.status).toBe(415);
  expect(await response.text()).toContain("gRPC-Web");
});

test("any protobuf sent to any call is answered, or refused as the caller's fault", async () => {
  const { call } = connectRaw(node.grpcUrl);
  const paths = [MlsApi, IdentityApi].flatMap(({ typeName, methods }) =>
    methods
      .filter(({ methodKind }) => methodKind === "unary")
      .map(({ name }) => `/${typeName}/${name}`),
  );
  const number = fc.integer({ min: 1, max: 4 });
  const { message } = fc.letrec((tie) => ({
    message: fc.array(tie("field"), { maxLength: 3 }).map((fields) => Buffer.concat(fields)),
    field: fc.oneof(
      { maxDepth: 3 },
      fc.tuple(number, fc.nat(127)).map(([field, value]) => Buffer.of(field << 3, value)),
      fc
        .tuple(number, fc.oneof(fc.uint8Array({ maxLength: 8 }), tie("message")))
        .map(([field, body]) => Buffer.of((field << 3) | 2, body.length, ...body)),
    ),
  }));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...paths), message, async (path, bytes) => {
      expect([0, Code.InvalidArgument]).toContain((await call(path, frame(bytes))).code);
    }),
    { seed: 3, numRuns: 400 },
  );
});
