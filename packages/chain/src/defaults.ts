export const chainDefaults = {
  /** Writes that one caller may have relayed in a UTC day. */
  callerQuota: 100,
  pollIntervalMs: 500,
} as const;
