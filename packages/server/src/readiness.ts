/** Resolves while the thing answers, and rejects or hangs while it does not. */
export type ReadinessCheck = () => Promise<unknown>;

type Checks = Readonly<Record<string, ReadinessCheck>>;

export interface Readiness {
  isReady: boolean;
  checks: { name: string; ok: boolean }[];
}

const checkTimeoutMs = 2000;

/** Callers at the same moment share one round of checks, since anyone may ask for it. */
export function readinessProbe(required: Checks, advisory: Checks): () => Promise<Readiness> {
  async function runRound(): Promise<Readiness> {
    const all = Object.entries({ ...required, ...advisory });
    const checks = await Promise.all(
      all.map(async ([name, check]) => ({ name, ok: await passes(check) })),
    );
    return { isReady: checks.every(({ name, ok }) => ok || !(name in required)), checks };
  }

  let round: Promise<Readiness> | undefined;
  return () => {
    round ??= runRound().finally(() => {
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
