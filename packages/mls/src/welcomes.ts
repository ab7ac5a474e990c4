import { openOrderedLog, type Stamp, type WholeLog } from "@postern/db";
import {
  type Context,
  checkSize,
  type MlsLimits,
  noBytes,
  type Part,
  pageRequest,
} from "./context.ts";
import { mlsErrors, type WelcomeInput, type WelcomeMessage } from "./definition.ts";
import { openStream } from "./stream.ts";
import { digests, welcomes as table } from "./tables.ts";

type Entry = Omit<WelcomeMessage, keyof Stamp>;
type Methods =
  | "sendWelcomeMessages"
  | "queryWelcomeMessages"
  | "getNewestWelcomeIds"
  | "subscribeWelcomeMessages";

export async function openWelcomes({
  database,
  limits,
  onCommit,
}: Context): Promise<Part<Methods> & { whole: WholeLog<WelcomeMessage> }> {
  const { kind, installationKey, data, hpkePublicKey, wrapperAlgorithm, welcomeMetadata } = table;
  const log = await openOrderedLog<Entry, WelcomeMessage, "installationKey">(database, {
    table,
    columns: { kind, installationKey, data, hpkePublicKey, wrapperAlgorithm, welcomeMetadata },
    topic: "installationKey",
    digest: digests.welcomes,
    isVerbatim: true,
    present: (row) => row,
    onCommit: (batch) => onCommit({ table: "welcomes", ...batch }),
  });

  return {
    whole: log.whole,
    close: log.close,
    handlers: {
      async sendWelcomeMessages({ messages }) {
        const entries = messages.map((message, at) => toEntry(limits, message, `messages[${at}]`));
        return { messages: await log.append(entries) };
      },

      async queryWelcomeMessages({ installationKey, ...paging }, { meter }) {
        const { items, nextCursor } = await log.page(
          installationKey,
          pageRequest(limits, paging),
          meter,
        );
        return { messages: items, nextCursor };
      },

      async getNewestWelcomeIds({ installationKeys }, { meter }) {
        const rows = (await log.newest(installationKeys, [], undefined, meter)) ?? [];
        return { ids: rows.map((row) => row?.id ?? null) };
      },

      subscribeWelcomeMessages({ filters }, call) {
        const topics = filters.map(({ installationKey: topic, cursor }) => ({ topic, cursor }));
        return openStream(log, topics, call);
      },
    },
  };
}

function toEntry(limits: MlsLimits, message: WelcomeInput, path: string): Entry {
  const {
    kind,
    data,
    wrapperAlgorithm,
    hpkePublicKey = noBytes,
    welcomeMetadata = noBytes,
  } = message;
  const refuse = (name: string, fault: string) =>
    mlsErrors.invalid_welcome(`${path}.${name} ${fault}`, { field: `${path}.${name}` });

  checkSize(limits, path, data.length + hpkePublicKey.length + welcomeMetadata.length);
  if (kind === "pointer" && wrapperAlgorithm !== "xwing") {
    throw refuse("wrapperAlgorithm", `must be "xwing" in a pointer, got "${wrapperAlgorithm}"`);
  }
  if (kind === "pointer" && welcomeMetadata.length > 0) {
    throw refuse("welcomeMetadata", "must be absent from a pointer");
  }
  if (hpkePublicKey.length === 0 && wrapperAlgorithm !== "symmetric") {
    throw refuse("hpkePublicKey", `is required with "${wrapperAlgorithm}"`);
  }
  return { ...message, hpkePublicKey, welcomeMetadata };
}
