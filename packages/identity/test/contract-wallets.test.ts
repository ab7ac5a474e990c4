import { createServer } from "node:http";
import { hashPersonalMessage } from "@postern/protocol";
import { startTestChain, type TestChain } from "@postern/testing/chain";
import { createContractWallet } from "@postern/testing/contract-wallet";
import { openTestDatabase } from "@postern/testing/database";
import { startTestGateway } from "@postern/testing/gateway";
import {
  createInstallation,
  createRegistration,
  createWallet,
  inboxIdOf,
  signUpdate,
} from "@postern/testing/identity";
import { startTcpRelay } from "@postern/testing/tcp-relay";
import { pino } from "pino";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { identityService } from "../src/definition.ts";
import { createIdentityModule } from "../src/index.ts";
import { refusal, type Served, serveIdentity } from "./serve.ts";

let chain: TestChain;
let database;
let identity: Served;
const logs: string[] = [];

/** Stands between the gateway and anvil, to count calls and to fail on demand. */
const proxy = { calls: 0, failure: undefined };
const proxyServer = createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray());
  proxy.calls++;
  if (proxy.failure) return proxy.failure(response);
  const headers = { "content-type": "application/json" };
  const answer = await fetch(chain.url, { method: "POST", headers, body });
  response.writeHead(200, headers).end(await answer.text());
});

beforeAll(async () => {
  [chain, database] = await Promise.all([startTestChain(), openTestDatabase()]);
  await new Promise((resolve) => proxyServer.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${proxyServer.address().port}/secret-key`;
  const logger = pino({}, { write: (line) => logs.push(line) });
  identity = await serveIdentity({ database, logger, chains: { 31337: url, 10: chain.client } });
});
beforeEach(() => {
  proxy.failure = undefined;
});
afterAll(async () => {
  await identity.close();
  proxyServer.close();
  proxyServer.closeAllConnections();
  await Promise.all([chain.close(), database.close()]);
});

async function verify(...signatures) {
  return (await identity.api.verifySmartContractWalletSignatures({ signatures })).responses;
}

async function signedCheck(wallet) {
  const signature = await wallet.signMessage("hello");
  return { accountId: wallet.accountId, hash: hashPersonalMessage("hello"), signature };
}

test("a wallet creates an inbox before it is deployed, and manages it after", async () => {
  const [wallet, installation] = [await createContractWallet(chain), createInstallation()];
  const inboxId = inboxIdOf(wallet);
  await identity.apply(inboxId, { create: wallet }, { add: installation, by: wallet });
  expect(await chain.client.getCode({ address: wallet.id })).toBeUndefined();
  expect(await identity.lookUp(wallet.id)).toEqual([inboxId]);

  await wallet.deploy();
  await identity.apply(inboxId, { revoke: installation, by: wallet });
  expect((await identity.state(inboxId)).installations).toEqual([]);
});

test("a publish asks the chain once, however long the log, and a repeat never", async () => {
  const wallet = await createContractWallet(chain);
  const inboxId = inboxIdOf(wallet);
  await identity.apply(inboxId, { create: wallet });
  await identity.apply(inboxId, { add: createInstallation(), by: wallet });
  const steps = [1, 2].map(() => ({ add: createInstallation(), by: wallet }));
  const update = await signUpdate(inboxId, steps);

  proxy.calls = 0;
  const sequenceId = await identity.publish(update);
  expect(proxy.calls).toBe(1);

  await using chainless = await serveIdentity({ database });
  expect(await chainless.publish(update)).toBe(sequenceId);
});

test("a signature that the wallet rejects, or reverts on, is invalid", async () => {
  const wallet = await createContractWallet(chain);
  await wallet.deploy();
  const update = await signUpdate(inboxIdOf(wallet), [{ create: wallet }]);
  const { erc6492 } = update.actions[0].createInbox.initialIdentifierSignature;
  await using direct = await serveIdentity({ database, ownChain: chain.client });
  for (const signature of [await wallet.signMessage("something else"), Uint8Array.of(1)]) {
    erc6492.signature = signature;
    expect((await refusal(identity.publish(update))).reason).toBe("invalid_signature");
    expect((await refusal(direct.publish(update))).reason).toBe("invalid_signature");
  }
});

test("a padded copy of a spent signature is a replay", async () => {
  const wallet = await createContractWallet(chain);
  await wallet.deploy();
  const inboxId = inboxIdOf(wallet);
  await identity.apply(inboxId, { create: wallet });
  const update = await signUpdate(inboxId, [{ revoke: createWallet(), by: wallet }]);
  await identity.publish(update);

  const { erc6492 } = update.actions[0].revoke.recoveryIdentifierSignature;
  erc6492.signature = Uint8Array.of(...erc6492.signature, 0);
  expect((await refusal(identity.publish(update))).reason).toBe("replayed_signature");
});

test("a member that joined with a plain key cannot sign as a contract", async () => {
  const wallet = createWallet();
  const inboxId = inboxIdOf(wallet);
  await identity.apply(inboxId, { create: wallet });
  const asContract = {
    ...wallet,
    async sign(text) {
      const signature = (await wallet.sign(text)).erc191.bytes;
      return { erc6492: { accountId: `eip155:31337:${wallet.id}`, blockNumber: 0n, signature } };
    },
  };
  const error = await refusal(identity.apply(inboxId, { add: createWallet(), by: asContract }));
  expect(error.data).toEqual({
    reason: "wrong_chain",
    xmtpMessage: "Wrong chain id. Initially added with 0 but now signing from 31337",
  });
});

test("the latest block is never cached, and an explicit one is", async () => {
  const wallet = await createContractWallet(chain);
  await wallet.deploy();
  const check = await signedCheck(wallet);
  const blockNumber = await chain.client.getBlockNumber();
  expect(await verify(check)).toEqual([{ isValid: true, blockNumber, error: null }]);

  await wallet.setOwner(createWallet().id);
  expect(await verify(check)).toEqual([
    { isValid: false, blockNumber: blockNumber + 1n, error: null },
  ]);

  proxy.calls = 0;
  expect(await verify({ ...check, blockNumber })).toMatchObject([{ isValid: true }]);
  expect(proxy.calls).toBe(0);
});

test("an old signature is checked at its own block", async () => {
  const wallet = await createContractWallet(chain);
  await wallet.deploy();
  const update = await signUpdate(inboxIdOf(wallet), [{ create: wallet }]);
  await wallet.setOwner(createWallet().id);
  await identity.publish(update);
  expect(await identity.lookUp(wallet.id)).toEqual([update.inboxId]);
});

function answerWith(fields) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, ...fields });
  return (response) => response.writeHead(200, { "content-type": "application/json" }).end(body);
}

test.each([
  ["drops connections", (response) => response.destroy()],
  ["answers 502", (response) => response.writeHead(502).end("reverted to maintenance mode")],
  ["has pruned the block", answerWith({ error: { code: -32000, message: "missing trie node" } })],
  ["answers with nothing", answerWith({ result: "0x" })],
])("a chain that %s is unavailable, and that is not remembered", async (_name, failure) => {
  const wallet = await createContractWallet(chain);
  const update = await signUpdate(inboxIdOf(wallet), [{ create: wallet }]);
  const check = {
    ...(await signedCheck(wallet)),
    blockNumber: await chain.client.getBlockNumber(),
  };
  await verify(await signedCheck({ ...wallet, signMessage: async () => "0x00" }));

  proxy.failure = failure;
  for (const call of [() => identity.publish(update), () => verify(check)]) {
    const error = await refusal(call());
    expect(error).toMatchObject({ reason: "unavailable", retryable: true });
    expect(error.message).not.toContain("secret-key");
  }
  expect(logs.at(-1)).toContain("did not answer");
  expect(logs.join()).not.toContain("secret-key");

  proxy.failure = undefined;
  await identity.publish(update);
  expect(await verify(check)).toMatchObject([{ isValid: true }]);
});

test("a block that the node has not reached is unavailable", async () => {
  const check = await signedCheck(await createContractWallet(chain));
  expect((await refusal(verify({ ...check, blockNumber: 10n ** 9n }))).reason).toBe("unavailable");
});

test("an endpoint that serves another chain is not believed", async () => {
  const wallet = await createContractWallet(chain);
  const check = { ...(await signedCheck(wallet)), accountId: `eip155:10:${wallet.id}` };
  expect((await refusal(verify(check))).reason).toBe("unavailable");
  expect(logs.at(-1)).toContain("Its endpoint serves chain 31337");
});

test("a bad account or unknown chain fails only its own position", async () => {
  const wallet = await createContractWallet(chain);
  const check = await signedCheck(wallet);
  const accountIds = ["nonsense", `eip155:1:${wallet.id}`, wallet.accountId];
  expect(await verify(...accountIds.map((accountId) => ({ ...check, accountId })))).toMatchObject([
    { isValid: false, blockNumber: null, error: "accountId must be eip155:<chain id>:<address>" },
    { isValid: false, error: "this gateway has no endpoint for chain 1; it has 10, 31337" },
    { isValid: true, error: null },
  ]);
});

test("with no chains, a contract wallet's update is refused by name", async () => {
  await using chainless = await serveIdentity({ database });
  const wallet = await createContractWallet(chain);
  const error = await refusal(chainless.apply(inboxIdOf(wallet), { create: wallet }));
  expect(error.data).toMatchObject({ reason: "unknown_chain", chainId: "31337" });
});

test("a gateway whose own chain is down starts, and learns the chain's id later", async () => {
  await using relay = await startTcpRelay(chain.url);
  relay.refusing = true;
  await using gateway = await startTestGateway({
    services: ["identity"],
    chainUrl: relay.url,
    walletChain: { 5: "http://127.0.0.1:1" },
  });
  const { identity } = gateway.client;
  await identity.publishIdentityUpdate({ update: (await createRegistration()).update });

  const wallet = await createContractWallet(chain);
  const update = await signUpdate(inboxIdOf(wallet), [{ create: wallet }]);
  expect((await refusal(identity.publishIdentityUpdate({ update }))).reason).toBe("unavailable");

  relay.refusing = false;
  const forged = structuredClone(update);
  forged.actions[0].createInbox.initialIdentifierSignature.erc6492.signature.fill(0, 0, 100);
  const error = await refusal(identity.publishIdentityUpdate({ update: forged }));
  expect(error.reason).toBe("invalid_signature");
  await identity.publishIdentityUpdate({ update });
  const signatures = [{ ...(await signedCheck(wallet)), accountId: `eip155:1:${wallet.id}` }];
  const { responses } = await identity.verifySmartContractWalletSignatures({ signatures });
  expect(responses[0].error).toBe("this gateway has no endpoint for chain 1; it has 31337, 5");
});

test("the definition's example holds", async () => {
  const { params } = identityService.methods.verifySmartContractWalletSignatures.example;
  expect(await verify(...params.signatures)).toEqual([
    { isValid: false, blockNumber: 0n, error: null },
  ]);
});

test.each([
  [{ chains: { base: "http://127.0.0.1:1" } }, "id must be a positive whole number"],
  [{ chains: { 1: "127.0.0.1:1" } }, "The endpoint for chain 1 must be an http or https URL."],
  [{ maxLogEntries: 0 }, "maxLogEntries must be a positive whole number"],
])("%j stops start-up with one line", async (options, message) => {
  await expect(createIdentityModule({ database, ...options })).rejects.toMatchObject({
    name: "SetupError",
    message: expect.stringContaining(message),
  });
});
