import { type Database, type SweepOptions, sweep } from "@postern/db";
import { sql } from "drizzle-orm";
import { toNanoseconds } from "./context.ts";
import { groupMessages, installations, keyPackages, mlsMigrations, welcomes } from "./tables.ts";

/** How many days each kind of row is kept. */
export interface Retention {
  messageDays: number;
  welcomeDays: number;
  /** Counted from the upload. A package is also kept for as long as it is valid. */
  keyPackageDays: number;
}

export const defaultRetention: Retention = { messageDays: 30, welcomeDays: 90, keyPackageDays: 90 };

export interface PruneOptions extends SweepOptions {
  retention?: { [Kind in keyof Retention]?: number | undefined } | undefined;
  now?: (() => number) | undefined;
}

/** Rows removed, or in a dry run, rows that would be. */
export interface PruneReport {
  groupMessages: number;
  welcomes: number;
  installations: number;
  keyPackages: number;
}

const dayMs = 86_400_000;
/** For a copied package, whose lifetime was not recorded. Official clients' last 84 days. */
const assumedLifetimeNs = toNanoseconds(90 * dayMs);

/**
 * Removes old application messages, welcomes and expired key packages. It never removes a commit,
 * a proposal, an unclassified message or a commit log entry. Gateways may serve meanwhile.
 */
export async function prune(database: Database, options: PruneOptions = {}): Promise<PruneReport> {
  const nowMs = (options.now ?? Date.now)();
  const cutoff = (kind: keyof Retention) => {
    const days = options.retention?.[kind] ?? defaultRetention[kind];
    if (!(days >= 0)) throw new RangeError(`${kind} must be 0 or more, got ${days}`);
    return toNanoseconds(Math.max(0, nowMs - days * dayMs));
  };
  const messagesBefore = cutoff("messageDays");
  const welcomesBefore = cutoff("welcomeDays");
  const packagesBefore = cutoff("keyPackageDays");

  // A package that is still valid stays in the history, or it could be replayed over a newer one.
  const isLapsed = (uploadedNs: string) => sql`
    ${sql.identifier(uploadedNs)} < ${packagesBefore}
    and coalesce(expires_ns, ${sql.identifier(uploadedNs)} + ${assumedLifetimeNs})
      <= ${toNanoseconds(nowMs)}`;
  const isCurrent = sql`exists (
    select from ${installations} as kept
    where kept.installation_key = key_packages.installation_key
      and kept.key_package = key_packages.key_package and not (${isLapsed("updated_ns")})
  )`;
  const oldMessage = sql`is_commit = false and created_ns < ${messagesBefore}`;
  const oldPackage = sql`${isLapsed("created_ns")} and not ${isCurrent}`;

  await database.migrate(mlsMigrations);
  return {
    groupMessages: await sweep(database, groupMessages, oldMessage, options),
    welcomes: await sweep(database, welcomes, sql`created_ns < ${welcomesBefore}`, options),
    installations: await sweep(database, installations, isLapsed("updated_ns"), options),
    keyPackages: await sweep(database, keyPackages, oldPackage, options),
  };
}
