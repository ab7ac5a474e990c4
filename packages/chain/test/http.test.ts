import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { connectNode } from "../src/node/connect.ts";

async function nodeThat(answer, credentials = "") {
  const server = createServer((request, response) =>
    request.resume().on("end", () => answer(response, request)),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const node = connectNode(`http://${credentials}127.0.0.1:${server.address().port}/`);
  onTestFinished(() => node.close().then(() => server.close().closeAllConnections()));
  return () => node.request("eth_chainId");
}

const zipped = (text) => (response) =>
  response.setHeader("content-encoding", "gzip").end(gzipSync(text));

test("a zipped answer is read, but not past the size limit", async () => {
  expect(await (await nodeThat(zipped('{"result":"0x1"}')))()).toBe("0x1");
  const endless = await nodeThat(zipped(" ".repeat(33 * 2 ** 20)));
  await expect(endless()).rejects.toMatchObject({ reason: "response_too_large" });
});

test("a URL's credentials are sent", async () => {
  const echo = (response, { headers }) =>
    response.end(JSON.stringify({ result: headers.authorization }));
  expect(await (await nodeThat(echo, "me:p%40ss@"))()).toBe(`Basic ${btoa("me:p@ss")}`);
});

test.each([
  [400, '{"error":{"code":-32005,"message":"too wide"}}', { name: "NodeError", code: -32005 }],
  [502, "<html>Bad gateway</html>", { reason: "unavailable" }],
  [200, '{"error":"quota"}', { reason: "unavailable" }],
])("status %i with %s", async (status, body, expected) => {
  const call = await nodeThat((response) => response.writeHead(status).end(body));
  await expect(call()).rejects.toMatchObject(expected);
});

test("calls share a connection, and a slow one outlasts its idle limit", async () => {
  const delaysMs = [0, 4500];
  const callersPort = await nodeThat((response, { socket }) => {
    setTimeout(() => response.end(JSON.stringify({ result: socket.remotePort })), delaysMs.shift());
  });
  const first = await callersPort();
  expect(first).toBeGreaterThan(0);
  expect(await callersPort()).toBe(first);
});

test("an answer that breaks off is an outage", async () => {
  const call = await nodeThat((response) => response.write('{"res', () => response.destroy()));
  await expect(call()).rejects.toMatchObject({ reason: "unavailable" });
});
