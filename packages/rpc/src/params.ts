import type { Endpoint, ParamsOf } from "./definition.ts";
import { type RpcError, rpcErrors } from "./errors.ts";
import { firstFault, formatPath } from "./faults.ts";
import { isLongList, readAhead } from "./list.ts";
import { didYouMean, quote } from "./suggest.ts";

type Named = Record<string, unknown>;

/** Validates and decodes params given by name or by position. Throws `invalid_params`. */
export function parseParams<Each extends Endpoint>(
  endpoint: Each,
  params: object | null | undefined,
): ParamsOf<Each> {
  const named = byName(endpoint, params);
  const parsed = endpoint.paramsSchema.safeParse(named);
  if (parsed.success) return parsed.data as ParamsOf<Each>;

  const { path, message } = firstFault(endpoint.paramsSchema, named);
  throw invalidParam(formatPath(path), message);
}

/** The same, but it awaits `pause` between the slices of a list too long for one turn. */
export function parseParamsInSlices<Each extends Endpoint>(
  endpoint: Each,
  params: object | null | undefined,
  pause: () => Promise<void>,
): ParamsOf<Each> | Promise<ParamsOf<Each>> {
  const named = byName(endpoint, params);
  const parse = () => parseParams(endpoint, named);
  for (const [name, schema] of Object.entries(endpoint.params)) {
    const value = named[name];
    if (isLongList(value)) return readAhead(schema, value, pause, parse);
  }
  return parse();
}

/** For checks that only a handler can make: `invalidParam("limit", "must be at most 10")`. */
export function invalidParam(field: string, fault: string): RpcError {
  return rpcErrors.invalid_params(`${field} ${fault}`, { field });
}

function byName(endpoint: Endpoint, params: object | null | undefined): Named {
  return Array.isArray(params)
    ? nameByPosition(endpoint, params)
    : withDeclaredNames(endpoint, (params ?? {}) as Named);
}

function nameByPosition(endpoint: Endpoint, values: unknown[]): Named {
  const names = Object.keys(endpoint.params);
  if (values.length > names.length) {
    throw invalidParam("params", `has ${values.length} items, but ${describeParams(names)}`);
  }
  const named: Named = {};
  for (const [at, value] of values.entries()) named[names[at] as string] = value;
  return named;
}

function withDeclaredNames(endpoint: Endpoint, given: Named): Named {
  const keys = Object.keys(given);
  if (keys.every((key) => Object.hasOwn(endpoint.params, key))) return given;

  const named: Named = {};
  for (const key of keys) {
    const name = declaredName(endpoint, key);
    if (Object.hasOwn(named, name)) throw invalidParam(name, "is given twice, in two spellings");
    named[name] = given[key];
  }
  return named;
}

/** `group_id` and `GroupID` both mean `groupId`. */
export function foldParamName(name: string): string {
  return name.replaceAll("_", "").toLowerCase();
}

function declaredName({ params, aliases = {} }: Endpoint, key: string): string {
  const names = Object.keys(params);
  const folded = foldParamName(key);
  const match = [...names, ...Object.keys(aliases)].find((name) => name.toLowerCase() === folded);
  if (match !== undefined) return aliases[match] ?? match;

  const hint = didYouMean(key, names) || `; ${describeParams(names)}`;
  throw invalidParam("params", `has an unknown name ${quote(key)}${hint}`);
}

function describeParams(names: string[]): string {
  return `this method takes ${names.length === 0 ? "no params" : names.join(", ")}`;
}
