import { encodeJson, isRecord, type RpcError, rpcErrors, unsubscribeName } from "@postern/rpc";
import { createJSONRPCErrorResponse, type JSONRPCResponse, JSONRPCServer } from "json-rpc-2.0";
import type { Dispatcher } from "../dispatcher.ts";
import type { Procedure } from "../registry.ts";
import type { Session } from "../session.ts";
import type { Call, Envelope } from "./guard.ts";

/** What a transport must offer for subscriptions to work on it. */
export interface Streams {
  /** Gives the new subscription's id. Its items must wait until the reply has been sent. */
  open(procedure: Procedure, params: object | undefined): Promise<string>;
  cancel(procedure: Procedure, id: unknown): boolean;
}

export interface Exchange {
  session: Session;
  streams?: Streams;
}

export interface Reply {
  text: string;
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
  respond({ calls, isBatch }: Envelope, exchange: Exchange): Promise<Reply | undefined> {
    const [first] = calls;
    return first && !isBatch ? this.#answer(first, exchange) : this.#answerBatch(calls, exchange);
  }

  /** Answers each call with `error` and runs none. */
  refuse({ calls, isBatch }: Envelope, { session }: Exchange, error: RpcError): Reply | undefined {
    const replies = calls.flatMap(({ idJson }) => failure(idJson, session.refuse(error)) ?? []);
    return isBatch ? joinReplies(replies) : replies[0];
  }

  /** In order, so that a call sees the writes before it and a batch's memory stays bounded. */
  async #answerBatch(calls: Call[], exchange: Exchange): Promise<Reply | undefined> {
    const { limits, metrics } = this.#dispatcher;
    metrics.countBatch(calls.length);
    const replies: Reply[] = [];
    let size = 0;
    for (const call of calls) {
      const reply =
        size > limits.responseBytes
          ? failure(call.idJson, exchange.session.refuse(responseTooLarge(limits.responseBytes)))
          : await this.#answer(call, exchange);
      if (!reply) continue;
      replies.push(reply);
      size += reply.text.length;
    }
    return joinReplies(replies);
  }

  async #answer(call: Call, exchange: Exchange): Promise<Reply | undefined> {
    const { idJson } = call;
    if ("fault" in call) return failure(idJson, exchange.session.refuse(call.fault));

    const response: JSONRPCResponse | null = await this.#server.receive(call.request, exchange);
    if (!response) return undefined;
    if (response.error) return failure(idJson, response.error.data);
    return { text: `{"jsonrpc":"2.0","id":${idJson},"result":${encodeJson(response.result)}}` };
  }

  #add(procedure: Procedure): void {
    const { name, endpoint } = procedure;
    if (endpoint.kind === "method") {
      this.#server.addMethod(name, (params, { session }) => session.call(procedure, params));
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

export function errorReply(error: RpcError, idJson = "null"): Reply {
  return { text: `{"jsonrpc":"2.0","id":${idJson},"error":${encodeJson(error.toWire())}}`, error };
}

function failure(idJson: string | undefined, error: RpcError): Reply | undefined {
  return idJson === undefined ? undefined : errorReply(error, idJson);
}

function joinReplies(replies: Reply[]): Reply | undefined {
  if (replies.length === 0) return undefined;
  return { text: `[${replies.map(({ text }) => text).join(",")}]` };
}
