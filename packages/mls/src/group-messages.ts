import { openOrderedLog, type Stamp, type WholeLog } from "@postern/db";
import { MlsError, parseFraming } from "@postern/protocol";
import type { Meter } from "@postern/rpc";
import { classify, isCommit } from "./classify.ts";
import {
  type Context,
  checkSize,
  lookupTooLarge,
  type MlsLimits,
  noBytes,
  type Part,
  pageRequest,
} from "./context.ts";
import { type GroupMessage, type GroupMessageInput, mlsErrors, mlsLimits } from "./definition.ts";
import { openStream } from "./stream.ts";
import { digests, groupMessages as table } from "./tables.ts";

type Entry = Omit<GroupMessage, keyof Stamp | "isCommit"> & { isCommit: boolean | null };

type Methods =
  "sendGroupMessages" | "queryGroupMessages" | "getNewestGroupMessages" | "subscribeGroupMessages";

const columns = {
  groupId: table.groupId,
  data: table.data,
  senderHmac: table.senderHmac,
  shouldPush: table.shouldPush,
  isCommit: table.isCommit,
};
const allFields = Object.keys(columns) as (keyof Entry)[];

export async function openGroupMessages(
  context: Context,
): Promise<Part<Methods> & { whole: WholeLog<GroupMessage> }> {
  const { database, limits, onCommit } = context;
  const log = await openOrderedLog<Entry, GroupMessage, "groupId">(database, {
    table,
    columns,
    topic: "groupId",
    digest: digests.groupMessages,
    isVerbatim: true,
    present,
    onCommit: (batch) => onCommit({ table: "group_messages", ...batch }),
  });

  async function newestWithContent(groupIds: Uint8Array[], meter: Meter) {
    const rows = await log.newest(groupIds, allFields, limits.maxPageBytes, meter);
    return rows?.map((row) => row && present(row));
  }

  async function newestWithoutContent(groupIds: Uint8Array[], meter: Meter) {
    const rows = await log.newest(groupIds, ["groupId", "isCommit"], undefined, meter);
    return rows?.map((row) => row && { ...row, isCommit: row.isCommit ?? false });
  }

  return {
    whole: log.whole,
    close: log.close,
    handlers: {
      async sendGroupMessages({ messages }) {
        const entries = messages.map((message, at) => toEntry(limits, message, at));
        return { messages: await log.append(entries) };
      },

      async queryGroupMessages({ groupId, ...paging }, { meter }) {
        const { items, nextCursor } = await log.page(groupId, pageRequest(limits, paging), meter);
        return { messages: items, nextCursor };
      },

      async getNewestGroupMessages({ groupIds, includeContent }, { meter }) {
        const lookUp = includeContent ? newestWithContent : newestWithoutContent;
        const messages = await lookUp(groupIds, meter);
        if (!messages) throw lookupTooLarge(limits, "groupIds");
        return { messages };
      },

      subscribeGroupMessages({ filters }, call) {
        const topics = filters.map(({ groupId, cursor }) => ({ topic: groupId, cursor }));
        return openStream(log, topics, call);
      },
    },
  };
}

function present(row: Stamp & Entry): GroupMessage {
  // Only an imported row can be unclassified, and copying the others would slow every page.
  if (row.isCommit !== null) return row as GroupMessage;
  return { ...row, isCommit: classify(row.data) ?? false };
}

function toEntry(limits: MlsLimits, message: GroupMessageInput, at: number): Entry {
  const { data, senderHmac = noBytes, shouldPush = false } = message;
  const field = `messages[${at}].data`;
  checkSize(limits, field, data.length);
  try {
    const framing = parseFraming(data);
    const { groupId } = framing;
    if (groupId.length > mlsLimits.topicBytes) {
      const fault = `group_id is ${groupId.length} bytes; the limit is ${mlsLimits.topicBytes}`;
      throw new MlsError("invalid", fault);
    }
    return { groupId, data, senderHmac, shouldPush, isCommit: isCommit(framing) };
  } catch (error) {
    if (!(error instanceof MlsError)) throw error;
    throw mlsErrors.invalid_group_message(
      `${field} is not an MLS group message: ${error.message}`,
      {
        field,
      },
    );
  }
}
