import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SetupError } from "@postern/rpc";
import { relayErrors } from "../errors.ts";
import type { Hold } from "./submission.ts";

export interface BudgetOptions {
  /** Wei a UTC day. */
  dailyBudget: bigint;
  /** Writes a caller a UTC day. */
  callerQuota: number;
  /** Where spending is kept, so that a restart does not renew the budget. */
  folder?: string;
  now?: () => number;
}

interface Day {
  date: string;
  spent: bigint;
  writesByCaller: Map<string, number>;
}

const dayMs = 86_400_000;

/** What the relay may still spend today, in all and for each caller. */
export class Budget {
  readonly #options: BudgetOptions;
  readonly #now: () => number;
  #day: Day | undefined;

  constructor(options: BudgetOptions) {
    this.#options = options;
    this.#now = options.now ?? Date.now;
    try {
      if (options.folder) mkdirSync(options.folder, { recursive: true });
      this.#today();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new SetupError(`Cannot keep the relay's spending in ${options.folder} (${code}).`);
    }
  }

  /** Wei spent or set aside today. */
  get spent(): bigint {
    return this.#today().spent;
  }

  /** Takes one of the caller's turns, or with no caller sets money aside for the relay itself. */
  hold(caller?: string): Hold {
    const { callerQuota, dailyBudget } = this.#options;
    const day = this.#today();
    if (caller !== undefined && (day.writesByCaller.get(caller) ?? 0) >= callerQuota) {
      const message = `This caller has had its ${callerQuota} relayed writes for the day`;
      throw relayErrors.relay_quota_exceeded(message, this.#untilTomorrow());
    }
    countWrite(day, caller, 1);

    let held = 0n;
    const set = (wei: bigint) => {
      this.#record(day, wei - held);
      held = wei;
    };
    return {
      reserve: (wei) => {
        if (wei > held && day.spent + wei - held > dailyBudget) {
          const message = `This write would take the relay past its daily budget of ${dailyBudget} wei`;
          throw relayErrors.relay_budget_exhausted(message, this.#untilTomorrow());
        }
        set(wei);
      },
      settle: (wei) => {
        set(wei);
        if (wei === 0n) countWrite(day, caller, -1);
      },
    };
  }

  #untilTomorrow() {
    return { retryAfterMs: dayMs - (this.#now() % dayMs) };
  }

  #today(): Day {
    const date = new Date(this.#now()).toISOString().slice(0, 10);
    if (this.#day?.date !== date) {
      const path = this.#ledgerPath(date);
      const lines = path && existsSync(path) ? readFileSync(path, "utf8").split("\n") : [];
      const changes = lines.filter((line) => /^-?\d+$/.test(line)).map(BigInt);
      const spent = changes.reduce((sum, change) => sum + change, 0n);
      this.#day = { date, spent, writesByCaller: new Map() };
    }
    return this.#day;
  }

  /** Written at once, so that money is on the books before its transaction goes out. */
  #record(day: Day, change: bigint): void {
    const path = this.#ledgerPath(day.date);
    if (path && change !== 0n) appendFileSync(path, `\n${change}`);
    day.spent += change;
  }

  #ledgerPath(date: string): string | undefined {
    return this.#options.folder && join(this.#options.folder, `spent-v1-${date}.txt`);
  }
}

function countWrite({ writesByCaller }: Day, caller: string | undefined, change: number): void {
  if (caller === undefined) return;
  const count = (writesByCaller.get(caller) ?? 0) + change;
  if (count > 0) writesByCaller.set(caller, count);
  else writesByCaller.delete(caller);
}
