import { nodeCrypto } from "../crypto/node.ts";
import type { Platform } from "./platform.ts";

export const platform: Platform = {
  crypto: nodeCrypto,
  // Loaded on demand, so that the memory store needs no native module.
  openBackend: async (folder) => (await import("../store/leveldb.ts")).openLevelDb(folder),
};
