const mebibyte = 1024 * 1024;

export interface Limits {
  /** One HTTP body or WebSocket message. */
  requestBytes: number;
  /** The answers to one batch. Calls past it are not run. */
  responseBytes: number;
  batchCalls: number;
  nestingDepth: number;
  subscriptionsPerConnection: number;
  filtersPerConnection: number;
  connections: number;
  /** Across the server. Further calls are refused as `overloaded`. */
  callsInFlight: number;
  /** On one WebSocket. Further messages wait unread. */
  callsInFlightPerConnection: number;
  /** Requests being read or run, and replies not yet taken by their readers, across the server. */
  queuedBytes: number;
}

export const defaultLimits: Readonly<Limits> = {
  requestBytes: 16 * mebibyte,
  responseBytes: 64 * mebibyte,
  batchCalls: 1000,
  nestingDepth: 64,
  subscriptionsPerConnection: 1024,
  filtersPerConnection: 100_000,
  connections: 20_000,
  callsInFlight: 10_000,
  callsInFlightPerConnection: 256,
  queuedBytes: 512 * mebibyte,
};

export function withDefaultLimits(given: Partial<Limits> = {}): Limits {
  const chosen = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...defaultLimits, ...Object.fromEntries(chosen) };
}
