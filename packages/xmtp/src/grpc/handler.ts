import { type DescMethod, fromBinary, type Message } from "@bufbuild/protobuf";
import { identityLimits } from "@postern/identity/definition";
import { mlsLimits } from "@postern/mls/definition";
import { quote, rpcErrors } from "@postern/rpc";
import { answerAsStream, awaitTurn, type Dispatcher, heavyRequestBytes } from "@postern/server";
import { createRoutes, needsNoKey } from "../api/routes.ts";
import type { Exchange } from "../http/exchange.ts";
import type { Route } from "./call.ts";
import { keepDeadline } from "./deadline.ts";
import { Reply, toFrame, toFrameInTurns } from "./reply.ts";
import { checkEncoding, maxMessageBytes, readMessage } from "./request.ts";
import { checkShape } from "./shape.ts";
import { toStatus } from "./status.ts";

const protobufTypes = /^application\/grpc(-web)?(\+proto)?$/i;
const maxProbeBytes = 1024;
const longAnswerBytes = 256 * 1024;
/** What an item of a list takes once it is decoded and validated, however short it was. */
const itemBytes = 256;
const maxListItems = Math.max(mlsLimits.lookupItems, identityLimits.identifiers);

/**
 * Answers gRPC and gRPC-Web. Connect's server can neither send headers ahead of a stream's first
 * message nor account for the bytes that it holds, and costs more than the rest of a call.
 */
export function createGrpcHandler(dispatcher: Dispatcher): (exchange: Exchange) => Promise<void> {
  const routes = createRoutes(dispatcher);

  return async (exchange) => {
    const { request, response, session, path, refusal } = exchange;
    const type = protobufTypes.exec(request.headers["content-type"] ?? "");
    if (request.method !== "POST" || !type) {
      const hint = "This port takes gRPC or gRPC-Web: a POST of binary protobuf";
      const { message } = session.refuse(rpcErrors.invalid_request(hint));
      response.writeHead(415, { "content-type": "text/plain" }).end(`${message}\n`);
      return;
    }

    const reply = new Reply(exchange, type[1] !== undefined);
    try {
      if (refusal) throw refusal;
      const frame = await run(exchange, routes.get(path), reply);
      if (frame) {
        exchange.lease.resize(frame.length);
        session.pass.chargeBytes(frame.length);
        await exchange.write(frame);
      }
      reply.end();
    } catch (thrown) {
      reply.end(toStatus(thrown, session, path));
    }
  };
}

/** Gives a unary call's answer. It is apart so that the request can be collected while that is read. */
async function run(exchange: Exchange, route: Route | undefined, reply: Reply) {
  const { session, path } = exchange;
  const refuse = (thrown: unknown) => {
    throw session.refuse(session.toRpcError(path, thrown));
  };
  if (!route) return refuse(rpcErrors.method_not_found(`unimplemented: ${quote(path)}`));
  const { output, methodKind } = route.method;
  // Never named here, or a stream would hold its request for as long as it lasted.
  const answer = await readRequest(exchange, route.method).then(
    (request) => route.handle(request, { exchange, output, reply }),
    refuse,
  );
  if (methodKind !== "unary") return undefined;
  const isLong = exchange.lease.bytes > longAnswerBytes;
  return isLong ? toFrameInTurns(output, answer, session.signal) : toFrame(output, answer);
}

async function readRequest(exchange: Exchange, method: DescMethod): Promise<Message> {
  const { request, response, session, dispatcher } = exchange;
  const isUnary = method.methodKind === "unary";
  if (!isUnary && !("stream" in request) && !("stream" in response)) {
    answerAsStream(request, response);
  }
  keepDeadline(exchange);
  const isProbe = needsNoKey(method.parent);
  const denial = isProbe ? undefined : session.pass.screen();
  if (denial) throw denial;
  checkEncoding(exchange);
  const bytes = await readMessage(exchange, isProbe ? maxProbeBytes : maxMessageBytes);
  session.pass.chargeBytes(bytes.length);
  // A health watcher stays for good, and holds nothing of its request.
  if (isProbe) exchange.lease.resize(0);
  const isHeavy = bytes.length > heavyRequestBytes;
  if (isHeavy) await awaitTurn();
  const { filtersPerConnection, queuedBytes } = dispatcher.limits;
  const maxItems = Math.max(maxListItems, isUnary ? 0 : filtersPerConnection);
  const itemCount = checkShape(method.input, bytes, maxItems);
  if (isHeavy)
    await exchange.lease
      .reserve(Math.min(itemCount * itemBytes, Math.floor(queuedBytes / 4)))
      .then(awaitTurn);
  // A plain view, so that the fields are not Buffers.
  const view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  const message = fromBinary(method.input, view, { readUnknownFields: false });
  if (isHeavy) await awaitTurn();
  return message;
}
