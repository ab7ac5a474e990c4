// Three people talk through a gateway that cannot read them.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createClient, toHex } from "@postern/client";
import { codecs, type Group, MessagingError, Messenger } from "@postern/messaging";
import { startGateway } from "postern";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";

const dataDir = await mkdtemp(join(tmpdir(), "postern-demo-"));
const gateway = await startGateway({ port: 0, services: ["mls", "identity"], dataDir });
const { url } = gateway;

const register = () =>
  Messenger.create({ url, account: privateKeyToAccount(generatePrivateKey()) });
const [alice, bob, carol] = await Promise.all([register(), register(), register()]);
const names = new Map([
  [alice.inboxId, "Alice"],
  [bob.inboxId, "Bob"],
  [carol.inboxId, "Carol"],
]);

const group = await alice.conversations.createGroup({
  name: "Night shift",
  members: [bob.inboxId, carol.inboxId],
});
const [bobs, carols] = [await copyFor(bob), await copyFor(carol)];

const reference = await group.send("The gate on the north wall is unlocked.");
await bobs.send(codecs.reaction.of({ reference, content: "👍" }));
await carols.send(codecs.reply.of({ reference, content: "I'll lock it on my way out." }));

await bobs.removeMembers([carol.inboxId]).catch((error: unknown) => {
  if (!(error instanceof MessagingError)) throw error;
  console.log(`Bob tries to remove Carol. ${error.message}.`);
});
await carols.leave();
await group.send("Carol has gone home, and cannot read this.");

await show("Bob", bobs);
await show("Carol", carols);

console.log("\nWhat the gateway stores");
const { messages } = await createClient({ url }).mls.queryGroupMessages({ groupId: group.id });
for (const { id, isCommit, data } of messages) {
  const kind = isCommit ? "commit " : "message";
  const size = String(data.length).padStart(5);
  console.log(`  ${String(id).padStart(2)} ${kind} ${size} bytes  …${toHex(data).slice(-48)}`);
}

await Promise.all([alice.close(), bob.close(), carol.close()]);
await gateway.close();
await rm(dataDir, { recursive: true });

async function copyFor(person: Messenger): Promise<Group> {
  await person.conversations.sync();
  return person.conversations.getGroup(group.id);
}

async function show(reader: string, copy: Group): Promise<void> {
  await copy.sync();
  console.log(`\nWhat ${reader} reads in "${copy.metadata.name}"`);
  for (const message of await copy.enrichedMessages()) {
    const sender = names.get(message.senderInboxId);
    const reactions = message.reactions.map(({ content }) => ` ${content.content}`).join("");
    if (codecs.text.is(message)) console.log(`  ${sender}: ${message.content}${reactions}`);
    if (codecs.reply.is(message)) console.log(`  ${sender}, in reply: ${message.content.content}`);
    if (!codecs.groupUpdated.is(message)) continue;
    for (const id of message.content.added) console.log(`  (${sender} added ${names.get(id)})`);
    for (const id of message.content.left) console.log(`  (${names.get(id)} left)`);
  }
}
