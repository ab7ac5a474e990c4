import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { createTestStorage, type DatabaseKind } from "@postern/testing/database";
import { pino } from "pino";
import postgres from "postgres";
import { expect, onTestFinished } from "vitest";
import { type Database, type DatabaseOptions, openDatabase } from "../src/index.ts";
import { openNotes } from "./notes.ts";

// What these functions open ends with the test.

export async function storageForTest(kind: DatabaseKind = "postgres") {
  const { options, remove } = await createTestStorage(kind);
  onTestFinished(remove);
  return options;
}

export async function databaseForTest(options: DatabaseOptions) {
  const database = await openDatabase(options);
  onTestFinished(() => database.close());
  return database;
}

export async function notesForTest(database: Database, options = {}) {
  const notes = await openNotes(database, options);
  onTestFinished(() => notes.close());
  return notes;
}

/** A connection that stays open, for holding locks. */
export function sessionForTest(url: string) {
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  onTestFinished(() => sql.end({ timeout: 0 }));
  return (text: string) => sql.unsafe(text);
}

/** Runs one of the jobs of `child.ts` as another process. */
export function childForTest(job: string, options: DatabaseOptions) {
  const script = fileURLToPath(new URL("child.ts", import.meta.url));
  const flags = ["--import=tsx", "--conditions=postern-source"];
  const child = spawn(process.execPath, [...flags, script, job, JSON.stringify(options)], {
    cwd: fileURLToPath(new URL(".", import.meta.url)),
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines: string[] = [];
  createInterface(child.stdout).on("line", (line) => lines.push(line));
  const exited = once(child, "close").then(([code]) => code);
  const kill = async () => {
    child.kill("SIGKILL");
    await exited;
  };
  onTestFinished(kill);
  return { pid: child.pid, lines, exited, kill, proceed: () => child.stdin.end("\n") };
}

/** Counts a database's prepared reads, and the rows that they gave. */
export function counting(database: Database) {
  const counts = { queries: 0, rows: 0 };
  const readRows: Database["readRows"] = async (...args) => {
    const rows = await database.readRows(...args);
    counts.queries++;
    counts.rows += rows.length;
    return rows;
  };
  return { counts, database: { ...database, readRows } };
}

export function recordingLogger() {
  const lines: Record<string, unknown>[] = [];
  return { lines, logger: pino({}, { write: (line) => lines.push(JSON.parse(line)) }) };
}

export function setupError(message: string | RegExp) {
  return { name: "SetupError", message: expect.stringMatching(message) };
}

export const unavailable = { reason: "unavailable" };
