import type * as z from "zod";
import { quote } from "./suggest.ts";

export interface Fault {
  path: PropertyKey[];
  /** Worded to follow the field's name. */
  message: string;
}

export function describeType(value: unknown): string {
  if (value === null) return "null";
  return withArticle(Array.isArray(value) ? "array" : typeof value);
}

/** Says why `schema` refuses `value`. It parses again, which keeps the accepting path lean. */
export function firstFault(schema: z.ZodType, value: unknown): Fault {
  const [issue] = schema.safeParse(value, { error: wordIssue }).error?.issues ?? [];
  return issue ? deepestFault(issue) : { path: [], message: "is not valid" };
}

/** `["messages", 0, "data"]` as `messages[0].data`. */
export function formatPath(path: readonly PropertyKey[]): string {
  return path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("")
    .replace(/^\./, "");
}

/** Of a union's branches, the one that read furthest is the one the caller meant. */
function deepestFault(issue: z.core.$ZodIssue): Fault {
  if (issue.code !== "invalid_union") return issue;
  const [deepest] = issue.errors
    .flatMap(([first]) => (first && !isWrongBranch(first) ? [deepestFault(first)] : []))
    .sort((a, b) => b.path.length - a.path.length);
  return deepest ? { path: [...issue.path, ...deepest.path], message: deepest.message } : issue;
}

function isWrongBranch(issue: z.core.$ZodIssue): boolean {
  return issue.code === "invalid_type" && issue.path.length === 0;
}

function wordIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is required";
  switch (issue.code) {
    case "invalid_type": {
      const expected = issue.expected === "int" ? "integer" : issue.expected;
      return `must be ${withArticle(expected)}, got ${describeType(issue.input)}`;
    }
    case "too_small":
      return `must ${describeBound("at least", issue.minimum, issue.origin)}`;
    case "too_big":
      return `must ${describeBound("at most", issue.maximum, issue.origin)}`;
    case "invalid_value":
      return `must be one of ${issue.values.map((value) => JSON.stringify(value)).join(", ")}`;
    case "unrecognized_keys":
      return `has an unknown field ${quote(issue.keys[0] ?? "")}`;
    case "invalid_union":
      return `is ${describeType(issue.input)}, which matches none of its forms`;
    default:
      return undefined;
  }
}

function describeBound(side: string, bound: number | bigint, origin: string): string {
  if (origin === "array") return `have ${side} ${bound} items`;
  return origin === "string" ? `have ${side} ${bound} characters` : `be ${side} ${bound}`;
}

function withArticle(noun: string): string {
  return `${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;
}
