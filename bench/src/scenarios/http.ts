import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import type { Lab, Scenario } from "../lab.ts";
import { cycle, inTurn, perSecond, repeat } from "../measure.ts";

const body = '{"jsonrpc":"2.0","id":1,"method":"rpc_ping"}';
const head = `POST / HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json`;
const request = Buffer.from(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
const answer = '{"jsonrpc":"2.0","id":1,"result":"pong"}';
const inFlight = 64;

/** A kept-alive connection written by hand, since an HTTP client would cost more than the server. */
async function openCaller(lab: Lab, port: number): Promise<() => Promise<void>> {
  const socket = connect({ host: "127.0.0.1", port, noDelay: true }).setEncoding("latin1");
  lab.onEnd(() => socket.destroy());
  await once(socket, "connect");
  let text = "";
  let onAnswer = () => {};
  socket.on("data", (chunk: string) => {
    text += chunk;
    if (!text.endsWith("}")) return;
    assert(text.endsWith(answer), text);
    text = "";
    onAnswer();
  });
  return () =>
    new Promise((resolve) => {
      onAnswer = resolve;
      socket.write(request);
    });
}

export const trivialCall: Scenario = async function* (lab) {
  const trial = async (port: number) => {
    const callers = await Promise.all(repeat(inFlight, () => openCaller(lab, port)));
    return () => perSecond(30_000, inFlight, (_, lane) => cycle(callers, lane)());
  };
  const { gateway } = await lab.mls();
  const ours = await trial(Number(new URL(gateway.url).port));
  const figures = await inTurn(ours, await trial(await lab.baselineServer("fastify-route")));
  yield { label: "A trivial method over HTTP", unit: "/s", ...figures, target: { atLeast: 0.85 } };
};
