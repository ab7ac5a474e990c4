import { type LevelWithSilent, type Logger, pino } from "pino";

export interface LogSettings {
  logLevel?: LevelWithSilent;
  logFormat?: "pretty" | "json";
}

export async function createLogger({
  logLevel: level = "info",
  logFormat,
}: LogSettings): Promise<Logger> {
  if (!isPretty({ logFormat })) return pino({ level });
  const { build } = await import("pino-pretty");
  return pino(
    { level, base: null },
    build({ sync: true, singleLine: true, translateTime: "SYS:HH:MM:ss" }),
  );
}

export function isPretty({ logFormat }: LogSettings): boolean {
  return logFormat ? logFormat === "pretty" : process.stdout.isTTY === true;
}
