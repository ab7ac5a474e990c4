/** Resolves while the thing answers, and rejects or hangs while it does not. */
export type ReadinessCheck = () => Promise<unknown>;

export interface CheckResult {
  name: string;
  ok: boolean;
}

const checkTimeoutMs = 3000;

/** Callers at the same moment share one round of checks, since anyone may ask for it. */
export function readinessProbe(
  checks: Readonly<Record<string, ReadinessCheck>>,
): () => Promise<CheckResult[]> {
  let round: Promise<CheckResult[]> | undefined;
  return () => {
    round ??= Promise.all(
      Object.entries(checks).map(async ([name, check]) => ({ name, ok: await passes(check) })),
    ).finally(() => {
      round = undefined;
    });
    return round;
  };
}

async function passes(check: ReadinessCheck): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  try {
    const tooSlow = new Promise((_, reject) => {
      timer = setTimeout(reject, checkTimeoutMs);
    });
    await Promise.race([check(), tooSlow]);
    return true;
  } catch {
    return false;
  } finally {
    clearTimeout(timer);
  }
}
