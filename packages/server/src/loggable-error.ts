export interface LoggableError {
  type: string;
  message: string;
  code?: string | number;
  stack?: string;
  cause?: LoggableError;
}

const deepestCause = 4;

/**
 * An error without the payloads and secrets that libraries attach to theirs: drizzle appends a
 * query's parameters, and viem the request body and the node's URL. They follow the first line.
 */
export function loggableError(error: unknown, depth = 0): LoggableError {
  if (!(error instanceof Error)) return { type: typeof error, message: firstLine(String(error)) };
  const { code } = error as { code?: unknown };
  const frames = error.stack?.replace(error.message, "").match(/^\s+at .*$/gm);
  return {
    type: error.name,
    message: firstLine(error.message),
    ...((typeof code === "string" || typeof code === "number") && { code }),
    ...(frames && { stack: frames.join("\n") }),
    ...(error.cause !== undefined &&
      depth < deepestCause && { cause: loggableError(error.cause, depth + 1) }),
  };
}

function firstLine(text: string): string {
  return text.slice(0, 300).split("\n", 1)[0] ?? "";
}
