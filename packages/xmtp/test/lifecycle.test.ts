import { once } from "node:events";
import { connect, createServer } from "node:net";
import { networkInterfaces } from "node:os";
import { mlsService } from "@postern/mls/definition";
import { implement, SetupError } from "@postern/rpc";
import { startServer } from "@postern/server";
import { randomId } from "@postern/testing/mls";
import { pino } from "pino";
import { generate } from "selfsigned";
import { describe, expect, onTestFinished, test } from "vitest";
import { startXmtp } from "../src/index.ts";
import { connectGrpc, connectRaw, follow, status } from "./support/grpc.ts";
import { freePorts, silent, testNode } from "./support/node.ts";

const serving = { status: 1 };
const notServing = { status: 2 };
const portOf = (url) => Number(new URL(url).port);

/** The ports alone, with no services and no database behind them. */
async function startBare(options = {}, serverOptions = {}) {
  const server = await startServer({ modules: [], port: 0, ...serverOptions });
  onTestFinished(server.close);
  const { dispatcher } = server;
  const defaults = { logger: silent, host: "127.0.0.1", ports: freePorts, onPortTaken: "fail" };
  const xmtp = await startXmtp({ dispatcher, ...defaults, ...options });
  const grpc = connectGrpc(xmtp.grpcUrl);
  onTestFinished(xmtp.close);
  onTestFinished(grpc.close);
  return { ...xmtp, dispatcher, grpc };
}

/** An mls module whose key package lookups do what the test says. */
function mlsWith(fetchKeyPackages) {
  const handlers = Object.keys(mlsService.methods).map((name) => [name, fetchKeyPackages]);
  return implement(mlsService, Object.fromEntries(handlers));
}

async function occupyPort() {
  const squatter = createServer().listen(0, "127.0.0.1");
  await once(squatter, "listening");
  onTestFinished(() => void squatter.close());
  return squatter;
}

describe("a port that is taken", () => {
  test("is warned of, and the others are served", async () => {
    const { port } = (await occupyPort()).address();
    const log = [];
    const xmtp = await startBare({
      ports: { ...freePorts, web: port },
      onPortTaken: "warn",
      logger: pino({}, { write: (line) => log.push(JSON.parse(line).msg) }),
    });
    expect(xmtp.webUrl).toBeUndefined();
    expect(await xmtp.grpc.health.check({})).toMatchObject(serving);
    expect(log).toEqual([
      `XMTP's gRPC-Web port is not served. Cannot listen on 127.0.0.1:${port}: the port is already in use`,
    ]);
  });

  test("fails start-up when it must be served, leaving no other port open", async () => {
    const web = (await occupyPort()).address().port;
    const vacated = await occupyPort();
    const grpc = vacated.address().port;
    await once(vacated.close(), "close");

    const error = await startBare({ ports: { ...freePorts, grpc, web } }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toContain(`127.0.0.1:${web}`);
    expect(portOf((await startBare({ ports: { ...freePorts, grpc } })).grpcUrl)).toBe(grpc);
  });
});

const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === "::1");

test.runIf(hasIpv6)("the loopback host is served on both of localhost's addresses", async () => {
  const { grpcUrl } = await startBare();
  const overIpv6 = connectGrpc(`http://[::1]:${portOf(grpcUrl)}`);
  onTestFinished(overIpv6.close);
  expect(await overIpv6.health.check({})).toMatchObject(serving);
});

test("with no database there is no history port, and a missing service is named", async () => {
  const { historyUrl, grpc } = await startBare();
  expect(historyUrl).toBeUndefined();
  await expect(grpc.identity.getInboxIds({})).rejects.toMatchObject(
    status("Unavailable", '"identity" is not mounted'),
  );
});

describe("TLS", () => {
  test("serves both gRPC and gRPC-Web", async () => {
    const { cert: pem, private: key } = await generate(undefined, {
      keyType: "ec",
      algorithm: "sha256",
      extensions: [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }],
    });
    const { grpcUrl, webUrl } = await startBare({ tls: { cert: pem, key } });
    const grpc = connectGrpc(grpcUrl, { ca: pem });
    onTestFinished(grpc.close);

    expect([grpcUrl, webUrl].map((url) => new URL(url).protocol)).toEqual(["https:", "https:"]);
    expect(await grpc.health.check({})).toMatchObject(serving);
    const web = connectGrpc(webUrl, { web: true, ca: pem });
    expect(await web.health.check({})).toMatchObject(serving);
  });

  test("refuses to start on what is not a certificate", async () => {
    await expect(startBare({ tls: { cert: "junk", key: "junk" } })).rejects.toThrow(
      "must be a matching PEM pair",
    );
  });
});

test("health follows the server's readiness checks", async () => {
  let isUp = true;
  const database = async () => expect(isUp).toBe(true);
  const { grpc } = await startBare({}, { checks: { database } });
  const watch = follow(grpc.health.watch, { service: "xmtp.mls.api.v1.MlsApi" });
  await expect.poll(() => watch.items).toMatchObject([serving]);

  isUp = false;
  expect(await grpc.health.check({})).toMatchObject(notServing);
  await expect.poll(() => watch.items).toMatchObject([serving, notServing]);
  await expect(grpc.health.check({ service: "other" })).rejects.toMatchObject(status("NotFound"));
});

test("clients are told that there is no cutover to another network", async () => {
  const { grpc } = await startBare();
  expect((await grpc.migration.fetchD14nCutover({})).timestampNs).toBe(2n ** 63n - 1n);
});

describe("keepalive", () => {
  test("answers every ping on an idle connection, and sends its own", async () => {
    const { session } = connectRaw((await startBare({ pingIntervalMs: 500 })).grpcUrl);
    await once(session, "ping");
    for (let count = 0; count < 50; count++) {
      expect(await new Promise((resolve) => session.ping(resolve))).toBeNull();
    }
  });

  test("drops a peer that never answers", async () => {
    const { grpcUrl, dispatcher } = await startBare({ pingIntervalMs: 50 });
    await once(connect(portOf(grpcUrl), "127.0.0.1").resume(), "close");
    await expect.poll(() => dispatcher.connections.used).toBe(0);
  });
});

test("an unexpected fault is logged, and the caller learns nothing of it", async () => {
  const log = [];
  const node = await testNode({
    logger: pino({}, { write: (line) => log.push(line) }),
    modules: [mlsWith(() => Promise.reject(new Error("a private detail")))],
  });
  const error = await node.grpc.mls.fetchKeyPackages({}).catch((thrown) => thrown);
  expect(error).toMatchObject(status("Internal"));
  expect(error.message).not.toContain("private");
  expect(log.join("")).toContain("a private detail");
  expect(log.join("")).toContain(error.metadata.get("x-request-id"));
});

describe.each(["grpc", "web"])("shutdown, over %s,", (port) => {
  test("ends streams as UNAVAILABLE", async () => {
    const node = await testNode();
    const { opened, ended } = follow(node[port].mls.subscribeGroupMessages, {});
    await opened;
    await node.close();
    expect(await ended).toMatchObject(status("Unavailable", "shutting down"));
    await expect.poll(() => node.dispatcher.connections.used).toBe(0);
  });

  test("lets a running call finish", async () => {
    let finish;
    const slowLookup = () =>
      new Promise((resolve) => {
        finish = resolve;
      });
    const node = await testNode({ modules: [mlsWith(slowLookup)] });
    const call = node[port].mls.fetchKeyPackages({ installationKeys: [randomId(32)] });
    await expect.poll(() => finish).toBeDefined();

    const closed = node.close();
    await expect.poll(() => node.dispatcher.isStopping).toBe(true);
    const data = randomId(8);
    finish({ keyPackages: [data] });
    expect(await call).toMatchObject({ keyPackages: [{ data }] });
    await closed;
  });
});
