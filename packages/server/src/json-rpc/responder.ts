import { encodeJson, isRecord, type RpcError, rpcErrors, unsubscribeName } from "@postern/rpc";
import { createJSONRPCErrorResponse, type JSONRPCResponse, JSONRPCServer } from "json-rpc-2.0";
import type { Lease } from "../budget/lease.ts";
import type { Dispatcher } from "../dispatcher.ts";
import type { Procedure } from "../registry.ts";
import type { Session } from "../session.ts";
import { awaitTurn, longestTurnMs } from "../turns.ts";
import type { Call, Envelope } from "./guard.ts";
import {
  byteLengthOf,
  chunkBytes,
  encodeInPieces,
  joinTexts,
  memoryOf,
  type Text,
} from "./text.ts";

/** What a transport must offer for subscriptions to work on it. */
export interface Streams {
  /** Gives the new subscription's id. Its items must wait until the reply has been sent. */
  open(procedure: Procedure, params: object | undefined): Promise<string>;
  cancel(procedure: Procedure, id: unknown): boolean;
}

export interface Exchange {
  session: Session;
  /** Holds the request on the way in, and the reply on the way out. */
  lease: Lease;
  streams?: Streams;
}

export interface Reply {
  text: Text;
  /** The error, when the reply is one error and no batch. */
  error?: RpcError;
}

/** Answers JSON-RPC requests, in the same way for every transport. */
export class Responder {
  readonly #dispatcher: Dispatcher;
  // Sessions log failures, with a request id, before the library sees them.
  readonly #server = new JSONRPCServer<Exchange>({ errorListener: () => {} });

  constructor(dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
    for (const procedure of dispatcher.registry.procedures.values()) this.#add(procedure);
    this.#server.handleMethodNotFound = ({ method }, exchange) => {
      throw (exchange as Exchange).session.refuse(dispatcher.registry.explainMissing(method));
    };
    // The error rides whole in `data`, so that transports can see its reason.
    this.#server.mapErrorToJSONRPCErrorResponse = (id, error: RpcError) =>
      createJSONRPCErrorResponse(id, error.code, error.message, error);
  }

  /** Undefined when there is nothing to say, as for notifications. */
  async respond({ calls, isBatch }: Envelope, exchange: Exchange): Promise<Reply | undefined> {
    const { session, lease } = exchange;
    const [first] = calls;
    const requestBytes = lease.bytes;
    lease.pin();
    try {
      const reply = await (first && !isBatch
        ? this.#answer(first, exchange)
        : this.#answerBatch(calls, exchange));
      const replyBytes = reply ? memoryOf(reply.text) : 0;
      lease.resize(replyBytes);
      session.pass.chargeBytes(requestBytes + replyBytes);
      return reply;
    } finally {
      lease.unpin();
    }
  }

  /** In order, so that a call sees the writes before it and a batch's memory stays bounded. */
  async #answerBatch(calls: Call[], exchange: Exchange): Promise<Reply | undefined> {
    const { limits, metrics } = this.#dispatcher;
    const { session, lease } = exchange;
    metrics.countBatch(calls.length);
    const replies: Reply[] = [];
    let held = lease.bytes;
    let size = 0;
    let refusal: RpcError | undefined;
    let turnStartedAt = performance.now();
    for (const call of calls) {
      if (performance.now() - turnStartedAt > longestTurnMs) {
        await awaitTurn();
        turnStartedAt = performance.now();
      }
      if (size > limits.responseBytes) refusal ??= responseTooLarge(limits.responseBytes);
      // The answers so far were counted whether or not they fitted, so the next waits until they do.
      if (!refusal && size > 0 && !lease.tryReserve(0)) {
        refusal = await lease.reserve(0).then(
          () => undefined,
          (error: RpcError) => error,
        );
      }
      if (session.isClosed) return undefined;
      const reply = refusal
        ? failure(call.idJson, session.refuse(refusal))
        : await this.#answer(call, exchange);
      if (reply) {
        replies.push(reply);
        size += byteLengthOf(reply.text);
        held += memoryOf(reply.text);
      }
      lease.resize(held);
    }
    return joinReplies(replies);
  }

  async #answer(call: Call, exchange: Exchange): Promise<Reply | undefined> {
    const { idJson } = call;
    if ("fault" in call) return failure(idJson, exchange.session.refuse(call.fault));

    const response: JSONRPCResponse | null = await this.#server.receive(call.request, exchange);
    if (!response) return undefined;
    if (response.error) return failure(idJson, response.error.data);
    const head = `{"jsonrpc":"2.0","id":${idJson},"result":`;
    if (exchange.lease.bytes <= chunkBytes)
      return { text: `${head}${encodeJson(response.result)}}` };
    await awaitTurn();
    return { text: await encodeInPieces(head, response.result, "}", exchange.session) };
  }

  #add(procedure: Procedure): void {
    const { name, endpoint } = procedure;
    if (endpoint.kind === "method") {
      this.#server.addMethod(name, (params, { session, lease }) =>
        session.call(procedure, params, lease),
      );
      return;
    }
    this.#server.addMethodAdvanced(name, async ({ id, params }, exchange) => {
      const streams = streamsOf(exchange, name);
      // Sent as a notification, its id would reach nobody, and nobody could end it.
      if (id === undefined) {
        exchange.session.spendToken();
        return null;
      }
      return { jsonrpc: "2.0", id, result: await streams.open(procedure, params) };
    });
    this.#server.addMethod(unsubscribeName(name), (params, exchange) => {
      const streams = streamsOf(exchange, unsubscribeName(name));
      // It costs a token, but giving a resource back is never refused.
      exchange.session.spendToken();
      return streams.cancel(procedure, isRecord(params) ? params.id : params?.[0]);
    });
  }
}

function streamsOf({ session, streams }: Exchange, method: string): Streams {
  if (streams) return streams;
  throw session.refuse(
    rpcErrors.websocket_required(`${method} needs a WebSocket: open this address with ws://`),
  );
}

function responseTooLarge(limit: number): RpcError {
  return rpcErrors.response_too_large(
    `Earlier answers in this batch passed the limit of ${limit} bytes; this call was not run`,
    { limit },
  );
}

export function errorReply(error: RpcError, idJson = "null"): Reply & { text: string } {
  return { text: `{"jsonrpc":"2.0","id":${idJson},"error":${encodeJson(error.toWire())}}`, error };
}

function failure(idJson: string | undefined, error: RpcError): Reply | undefined {
  return idJson === undefined ? undefined : errorReply(error, idJson);
}

function joinReplies(replies: Reply[]): Reply | undefined {
  if (replies.length === 0) return undefined;
  return {
    text: joinTexts(
      "[",
      replies.map(({ text }) => text),
      ",",
      "]",
    ),
  };
}
