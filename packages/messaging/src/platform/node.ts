import { withFallback } from "../crypto/fallback.ts";
import { loadKeyRecovery } from "../crypto/key-recovery.ts";
import { nodeCrypto } from "../crypto/node.ts";
import { portableCrypto } from "../crypto/portable.ts";
import type { Platform } from "./platform.ts";

export const platform: Platform = {
  crypto: withFallback(nodeCrypto, portableCrypto),
  loadKeyRecovery,
  streamsUploads: true,
  // Loaded on demand, so that the memory store needs no native module.
  openBackend: async (folder) => (await import("../store/leveldb.ts")).openLevelDb(folder),
};
