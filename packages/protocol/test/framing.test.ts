import { existsSync, readFileSync } from "node:fs";
import { parseHex, toHex } from "@postern/rpc";
import { groupMessage, keyPackage, randomGroupId, tls } from "@postern/testing/mls";
import { recordedParams } from "@postern/testing/recorded";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MlsError, parseFraming } from "../src/index.ts";
import { damaged, outcomeOf } from "./damage.ts";

const { u8, u16, u32, u64, join, vector } = tls;
const groupId = randomGroupId();
const recorded = recordedParams("mls_sendGroupMessages").flatMap(({ messages }) =>
  messages.map(({ data }) => parseHex(data)),
);

/** A member's PublicMessage. A commit has a confirmation tag as well. */
function publicMessage(contentType, content) {
  const header = join(u16(1), u16(1), vector(groupId), u64(7), u8(1), u32(0), vector());
  const tags = Array.from({ length: contentType === 3 ? 3 : 2 }, () => vector(u8(1)));
  return join(header, u8(contentType), content, ...tags);
}
const remove = join(u16(3), u32(1));
const add = join(u16(1), keyPackage().bytes);
const inline = (proposal) => join(u8(1), proposal);
const publicMessages = {
  application: publicMessage(1, vector(u8(9))),
  proposal: publicMessage(2, remove),
  commit: publicMessage(3, join(vector(inline(add), inline(remove)), u8(0))),
};

// The MLS working group's vectors are not ours to keep, so this runs only where a copy is at hand.
const vectorsFile =
  process.env.MLS_VECTORS ??
  new URL("../../../../shared/data/mls-message-vectors.json", import.meta.url);

test.skipIf(!existsSync(vectorsFile))("the working group's messages parse as given", () => {
  const vectors = JSON.parse(readFileSync(vectorsFile, "utf8"));
  const parsed = vectors.map(({ data }) => parseFraming(parseHex(data)));
  expect(parsed.map((it) => [toHex(it.groupId), it.contentType])).toEqual(
    vectors.map((it) => [it.groupId, it.contentType]),
  );
  expect(parsed).toHaveLength(80);
});

test.each(Object.entries(publicMessages))(
  "a %s parses in either wire format",
  (contentType, data) => {
    expect(parseFraming(data)).toEqual({ wireFormat: "public", groupId, epoch: 7n, contentType });
    const encrypted = groupMessage(groupId, { contentType, epoch: 7n });
    expect(parseFraming(encrypted)).toEqual({
      wireFormat: "private",
      groupId,
      epoch: 7n,
      contentType,
    });
  },
);

test("no message parses when cut short, wherever the cut", async () => {
  const outcomes = new Set();
  for (const data of [...Object.values(publicMessages), recorded[0]]) {
    for (let length = 0; length < data.length; length++) {
      outcomes.add(await outcomeOf(MlsError, () => parseFraming(data.subarray(0, length))));
    }
  }
  expect([...outcomes]).toEqual(["malformed"]);
});

test.each([
  ["version is 2", join(u16(2), u16(2))],
  ["wire_format is 3", join(u16(1), u16(3))],
  ["group_id is empty", groupMessage(new Uint8Array())],
  ["content_type is 4", publicMessage(4, vector())],
  ["group_id", join(u16(1), u16(2), u32(0xbfff_ffff))],
])("a refusal says: %s", (fault, data) => {
  expect(() => parseFraming(data)).toThrow(fault);
});

test("fuzzed messages are parsed or refused by name", async () => {
  const outcomes = new Set();
  const inputs = fc.oneof(
    damaged([...Object.values(publicMessages), ...recorded.slice(0, 3)]),
    fc.uint8Array(),
  );
  const run = async (data) =>
    void outcomes.add(await outcomeOf(MlsError, () => parseFraming(data)));
  await fc.assert(fc.asyncProperty(inputs, run), { seed: 1, numRuns: 5000 });
  expect([...outcomes]).toEqual(expect.arrayContaining(["accepted", "malformed"]));
});
