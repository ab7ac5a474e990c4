import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const intervalMs = 50;
/** Growth since memory was last at its lowest that is worth a collection. */
const growthBytes = 32 * 1024 * 1024;

/**
 * V8 lets the heap and buffers each grow far before it collects, and the garbage of a few large
 * calls can double a small process. This collects sooner once the process is half as large as its
 * heap may be, which with Node's default heap is seldom.
 */
export function collectWhenTight(): void {
  const tightBytes = getHeapStatistics().heap_size_limit / 2;
  let collect: (() => void) | undefined;
  let lowest = Infinity;
  const inUse = () => {
    const { used_heap_size, external_memory } = getHeapStatistics();
    return used_heap_size + external_memory;
  };
  setInterval(() => {
    const used = inUse();
    lowest = Math.min(lowest, used);
    // In step with what is live, or a large heap would be marked over and over for little gain.
    const isWorthIt = used - lowest > Math.max(growthBytes, lowest / 4);
    if (!isWorthIt || process.memoryUsage.rss() < tightBytes) return;
    if (!collect) setFlagsFromString("--expose-gc");
    collect ??= runInNewContext("gc") as () => void;
    collect();
    lowest = inUse();
  }, intervalMs).unref();
}
