/** npm passes on a Ctrl-C that the terminal also sends, so one press can arrive twice. */
const echoMs = 1000;

/** Aborts on SIGINT, SIGTERM or SIGHUP. A later one ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(name, () => {
      if (performance.now() - firstAt > echoMs) process.exit(1);
      firstAt = Math.min(firstAt, performance.now());
      controller.abort();
    });
  }
  return controller.signal;
}
