import { type FlagGroups, namesOf } from "../../apps/gateway/src/cli/flags.ts";
import { serveFlagGroups } from "../../apps/gateway/src/cli/serve-flags.ts";
import { blocks, code, generatedNotice, table } from "./markdown.ts";

/** The written part of the configuration page, followed by a fresh table of each group of flags. */
export function withFlagTables(page: string): string {
  const sections = Object.entries(serveFlagGroups as FlagGroups).map(([heading, flags]) => {
    const rows = Object.entries(flags).map(([key, flag]) => {
      const { usage, variable } = namesOf(key, flag);
      return [
        code(flag.isSecret ? variable : usage),
        flag.takes ? `${flag.default ?? ""}` : "",
        flag.help,
      ];
    });
    return blocks(`## ${heading}`, table(["Setting", "Default", "Meaning"], rows));
  });
  return blocks(page.split(generatedNotice)[0]?.trimEnd(), generatedNotice, ...sections);
}
