export const postalDefaults = {
  confirmations: 0,
  /** Nodes refuse transactions past 128 KiB. */
  maxPayloadBytes: 120 * 1024,
} as const;
