/** A few dozen requests past this, parsed and validated in one turn, would be a pause that others notice. */
export const heavyRequestBytes = 64 * 1024;
/** Heavy work lets sockets and timers in after this long. */
export const longestTurnMs = 10;
const mostStepsInTurn = 32;

const line: (() => void)[] = [];
let isServing = false;

/**
 * Resolves, in order of asking, when a heavy step may run. A turn of the event loop takes no further
 * step once it has spent `longestTurnMs` on them, so that many callers' pauses never add up.
 */
export function awaitTurn(): Promise<void> {
  return new Promise((resolve) => {
    line.push(resolve);
    if (!isServing) serveLine();
  });
}

function serveLine(): void {
  isServing = line.length > 0;
  if (!isServing) return;
  let startedAt: number | undefined;
  // A callback for each step, since a step runs only once the callback that released it has returned.
  for (let step = 0; step < mostStepsInTurn; step++) {
    setImmediate(() => {
      startedAt ??= performance.now();
      if (performance.now() - startedAt < longestTurnMs) line.shift()?.();
    });
  }
  setImmediate(serveLine);
}
