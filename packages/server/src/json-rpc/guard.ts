// json-rpc-2.0 trusts the shape of what it is given, so only well-formed calls get past this file.
import { decodeText, describeType, encodeJson, isRecord, RpcError, rpcErrors } from "@postern/rpc";
import type { JSONRPCID, JSONRPCRequest } from "json-rpc-2.0";
import type { Limits } from "../limits.ts";
import { awaitTurn } from "../turns.ts";
import { type OutlineLimits, outline, plainIds } from "./outline.ts";

/** `idJson` is the id as JSON text. Only a notification has none. */
export type Call =
  { request: JSONRPCRequest; idJson: string | undefined } | { fault: RpcError; idJson: string };

export interface Envelope {
  calls: Call[];
  isBatch: boolean;
}

type RequestLimits = Pick<Limits, "requestBytes" | "nestingDepth" | "batchCalls" | "requestValues">;

/** A name that it has not met costs the parser many times what any value does. */
const fieldNames = 10_000;
/** A request up to this size costs too little to be worth refusing unread. */
export const smallRequestBytes = 64 * 1024;

/** Never throws: a body that is wrong as a whole becomes one faulty call with a null id. */
export function readEnvelope(body: Uint8Array, limits: RequestLimits): Envelope {
  if (body.length > limits.requestBytes) return refused(requestTooLarge(limits));
  const text = decodeText(body);
  if (text === undefined) {
    return refused(rpcErrors.parse_error("Parse error: the request is not UTF-8 text"));
  }

  const { nestingDepth, batchCalls, requestValues } = limits;
  const shape = { nestingDepth, batchCalls, requestValues, fieldNames };
  const { exceeds, ids: longIds } = outline(text, shape);
  if (exceeds) {
    const fault = pastLimit(exceeds, shape[exceeds]);
    return rpcErrors.too_many_values.is(fault) ? refusedEach(text, limits, fault) : refused(fault);
  }

  const parsed = parseJson(text);
  if (parsed instanceof RpcError) return refused(parsed);
  if (!Array.isArray(parsed)) return { calls: [readCall(parsed, longIds?.get(0))], isBatch: false };
  if (parsed.length === 0) return refused(invalid("a batch must hold at least one call"));
  return { calls: parsed.map((item, at) => readCall(item, longIds?.get(at))), isBatch: true };
}

/** For a heavy body. It waits again afterwards, for the validation that follows. */
export async function readInTurns(read: () => Envelope): Promise<Envelope> {
  await awaitTurn();
  const envelope = read();
  await awaitTurn();
  return envelope;
}

export function requestTooLarge({ requestBytes: limit }: RequestLimits): RpcError {
  return rpcErrors.request_too_large(`The request is past the limit of ${limit} bytes`, { limit });
}

export function refused(fault: RpcError): Envelope {
  return { calls: [{ fault, idJson: "null" }], isBatch: false };
}

/** Refuses a body without parsing it, under its calls' ids, which a WebSocket's client needs. */
export function refusedUnparsed(
  body: Uint8Array,
  limits: RequestLimits,
  fault: RpcError,
): Envelope {
  return refusedEach(decodeText(body) ?? "", limits, fault);
}

function refusedEach(text: string, limits: RequestLimits, fault: RpcError): Envelope {
  const reach = { ...limits, fieldNames: Infinity };
  const { ids, isBatch } = outline(text, reach, plainIds);
  if (!ids) return refused(fault);
  return { calls: Array.from(ids.values(), (idJson) => ({ fault, idJson })), isBatch };
}

function pastLimit(name: keyof OutlineLimits, limit: number): RpcError {
  const [kind, fault] = {
    batchCalls: [
      rpcErrors.batch_too_large,
      `The batch is past the limit of ${limit} calls`,
    ] as const,
    nestingDepth: [
      rpcErrors.nesting_too_deep,
      `The request nests past the limit of ${limit} levels`,
    ] as const,
    requestValues: [
      rpcErrors.too_many_values,
      `The request is past the limit of ${limit} values`,
    ] as const,
    fieldNames: [
      rpcErrors.too_many_values,
      `The request is past the limit of ${limit} different field names`,
    ] as const,
  }[name];
  return kind(fault, { limit });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    return rpcErrors.parse_error(`Parse error: ${explainSyntax(text, error as Error)}`);
  }
}

function explainSyntax(text: string, error: Error): string {
  const start = text.trimStart();
  if (start === "") return "the request is empty";
  if (start.startsWith("'")) {
    return "the request starts with a single quote, which the Windows command prompt does not strip";
  }
  if (/^[[{\s]*[“”]/.test(start.slice(0, 100))) return 'JSON needs straight quotes ("), not curly';
  return error.message;
}

function readCall(item: unknown, longId: string | undefined): Call {
  if (!isRecord(item)) {
    return {
      fault: invalid(`a call must be an object, got ${describeType(item)}`),
      idJson: "null",
    };
  }
  const { jsonrpc, id, method, params } = item;
  if (id !== undefined && !isId(id)) {
    return { fault: invalid("id must be a string, a number or null"), idJson: "null" };
  }

  const idJson =
    id === undefined ? undefined : (typeof id === "number" && longId) || encodeJson(id);
  const faulty = (fault: string) => ({ fault: invalid(fault), idJson: idJson ?? "null" });
  if (jsonrpc !== "2.0") return faulty('jsonrpc must be "2.0"');
  if (method === undefined) return faulty("method is required");
  if (typeof method !== "string") {
    return faulty(`method must be a string, got ${describeType(method)}`);
  }
  // Null passes as "no params", since several client libraries send it.
  if (params !== undefined && typeof params !== "object") {
    return faulty(`params must be an object or an array, got ${describeType(params)}`);
  }
  return { request: { jsonrpc, id, method, params }, idJson };
}

function isId(value: unknown): value is JSONRPCID {
  return value === null || typeof value === "string" || Number.isFinite(value);
}

function invalid(fault: string): RpcError {
  return rpcErrors.invalid_request(`Invalid Request: ${fault}`);
}
