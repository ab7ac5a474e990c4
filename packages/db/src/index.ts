export { bytea, clampToInt64, int64, plainBytes } from "./columns.ts";
export {
  type Database,
  type DatabaseOptions,
  type DatabaseStats,
  databaseDefaults,
  openDatabase,
} from "./database.ts";
export type { Drizzle } from "./driver.ts";
export { DatabaseError } from "./errors.ts";
export type { Migrations } from "./migrate.ts";
export { lockTopics } from "./topic-lock.ts";
