import { codec, type Hex, Refusal } from "@postern/rpc";

/** A message's place. The start of the block's hash tells the block from one that replaced it. */
export interface Position {
  blockNumber: number;
  logIndex: number;
  blockTag: string;
}

/** The cursor before every message. */
export const beginning = "0";

const pattern = /^(\d{1,15})-(\d{1,9})-([0-9a-f]{16})$/;

export function blockTagOf(blockHash: Hex): string {
  return blockHash.slice(2, 18);
}

export function formatCursor(position: Position | undefined): string {
  if (!position) return beginning;
  return `${position.blockNumber}-${position.logIndex}-${position.blockTag}`;
}

/** Undefined for the beginning. */
export function parseCursor(text: string | undefined): Position | undefined {
  const [, blockNumber, logIndex, blockTag] = pattern.exec(text ?? beginning) ?? [];
  if (blockTag === undefined) return undefined;
  return { blockNumber: Number(blockNumber), logIndex: Number(logIndex), blockTag };
}

function cursorCodec(words: string[], expected: string) {
  return codec<string, string>({ title: "cursor", type: "string" }, (value) => {
    const text = typeof value === "string" || value === 0 ? String(value).toLowerCase() : "";
    return words.includes(text) || pattern.test(text) ? text : new Refusal(`must be ${expected}`);
  });
}

export const cursor = cursorCodec([beginning], "the cursor of a message");
export const startCursor = cursorCodec(
  [beginning, "latest"],
  'the cursor of a message, or "latest"',
);
