/** What `rpc_status` shows beside a check. Any caller may read it, so it holds no URL or secret. */
type Facts = Record<string, string | number>;

/** Resolves while the thing answers, and rejects or hangs while it does not. */
export type ReadinessCheck = (report: (facts: Facts) => void) => Promise<unknown>;

interface Outcome {
  ok: boolean;
  latencyMs: number;
  facts: Facts;
}

type Checks = Readonly<Record<string, ReadinessCheck>>;

export interface Readiness {
  isReady: boolean;
  checks: ({ name: string } & Outcome)[];
}

const checkTimeoutMs = 2000;

/** Callers at the same moment share one round of checks, since anyone may ask for it. */
export function readinessProbe(required: Checks, advisory: Checks): () => Promise<Readiness> {
  async function runRound(): Promise<Readiness> {
    const all = Object.entries({ ...required, ...advisory });
    const checks = await Promise.all(
      all.map(async ([name, check]) => ({ name, ...(await run(check)) })),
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

async function run(check: ReadinessCheck): Promise<Outcome> {
  const facts: Facts = {};
  const startedAt = performance.now();
  const ok = await passes(() => check((reported) => Object.assign(facts, reported)));
  return { ok, latencyMs: Math.round(performance.now() - startedAt), facts };
}

async function passes(check: () => Promise<unknown>): Promise<boolean> {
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
