// Sends each published message to every subscriber, in the gateway's frame, and stores nothing.
import type { AddressInfo } from "node:net";
import { type WebSocket, WebSocketServer } from "ws";

const subscribers: WebSocket[] = [];
const head =
  '{"jsonrpc":"2.0","method":"mls_subscribeGroupMessages","params":{"subscription":"0x1"';
let lastId = 0;

function broadcast(data: string): object {
  const id = String(++lastId);
  const stamp = { id, createdNs: `${Date.now()}000000`, groupId: `0x${data.slice(12, 44)}` };
  const item = { ...stamp, data, senderHmac: "0x", shouldPush: false, isCommit: false };
  const frame = Buffer.from(`${head},"result":${JSON.stringify(item)}}}`);
  for (const subscriber of subscribers) subscriber.send(frame, { binary: false });
  return { messages: [{ id, duplicate: false }] };
}

const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => {
  process.send?.((server.address() as AddressInfo).port);
});
server.on("connection", (socket) => {
  socket.on("message", (text) => {
    const { id, method, params } = JSON.parse(String(text));
    const isPublish = method === "mls_sendGroupMessages";
    const result = isPublish ? broadcast(params[0][0].data) : subscribers.push(socket);
    socket.send(JSON.stringify({ jsonrpc: "2.0", id, result }));
  });
});
process.on("disconnect", () => process.exit());
