import { startTestGateway } from "@postern/testing/gateway";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { codecs, Messenger, memoryStore } from "../../src/index.ts";

export const newAccount = () => privateKeyToAccount(generatePrivateKey());

/** One gateway for the file, and messengers on it that close with their test. */
export function useWorld(options = {}) {
  const world = {
    gateway: undefined,

    /** A messenger, with what it was made from and the faults that it has reported. */
    async person(given = {}) {
      const errors = [];
      const settings = { account: newAccount(), store: memoryStore(), ...given };
      const onError = (error) => errors.push(error);
      const messenger = await Messenger.create({ url: world.gateway.wsUrl, onError, ...settings });
      onTestFinished(() => messenger.close());
      return Object.assign(messenger, { errors, account: settings.account, settings });
    },

    people: (count, given) => Promise.all(Array.from({ length: count }, () => world.person(given))),

    async reopen(person, given = {}) {
      await person.close();
      return world.person({ ...person.settings, ...given });
    },

    /** `count` people, the first of whom has made a group of all, and each one's copy of it. */
    async group(count, groupOptions = {}, given = {}) {
      const people = await world.people(count, given);
      const members = people.slice(1).map(({ inboxId }) => inboxId);
      const made = await people[0].conversations.createGroup({ members, ...groupOptions });
      return { people, groups: await Promise.all(people.map((each) => copyOf(each, made))) };
    },

    async rows({ id }) {
      const rows = [];
      for (let cursor = 0n; cursor !== null; ) {
        const page = await world.gateway.client.mls.queryGroupMessages({ groupId: id, cursor });
        rows.push(...page.messages);
        cursor = page.nextCursor;
      }
      return rows;
    },

    post: (data) => world.gateway.client.mls.sendGroupMessages({ messages: [{ data }] }),
  };
  beforeAll(async () => {
    world.gateway = await startTestGateway(options);
  });
  afterAll(() => world.gateway.close());
  return world;
}

/** A person's own copy of a conversation, brought up to date. */
export async function copyOf(person, { id }) {
  await person.conversations.sync();
  const conversation = await person.conversations.get(id);
  await conversation.sync();
  return conversation;
}

export async function texts(conversation) {
  await conversation.sync();
  const messages = await conversation.messages({ contentTypes: [codecs.text] });
  return messages.map(({ content }) => content);
}

export async function updates(conversation) {
  await conversation.sync();
  const messages = await conversation.messages({ contentTypes: [codecs.groupUpdated] });
  return messages.map(({ content }) => content);
}

export async function expectInStep(conversations) {
  for (const conversation of conversations) await conversation.sync();
  const states = await Promise.all(conversations.map((each) => each.inspect()));
  expect(new Set(states.map((state) => state.epochAuthenticator)).size).toBe(1);
}

export function refusal(promise, reason, text = "") {
  const error = { name: "MessagingError", reason, message: expect.stringContaining(text) };
  return expect(promise).rejects.toMatchObject(error);
}

export const reasons = (person) => person.errors.map(({ reason }) => reason);

/** Reads a stream into the list that it gives. */
export function collect(stream) {
  const items = [];
  onTestFinished(() => stream.close());
  (async () => {
    for await (const item of stream) items.push(item);
  })();
  return items;
}
