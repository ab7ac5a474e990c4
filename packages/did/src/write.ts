import {
  isSignedBy,
  type Mined,
  type Relay,
  refuseZeroIdentity,
  registryAbi,
  relayErrors,
  splitSignature,
} from "@postern/chain";
import type { Hex } from "@postern/rpc";
import { type Abi, encodeFunctionData } from "viem";
import { changeDigest, nonceFor, type RegistryChange } from "./definition/changes.ts";
import { didErrors } from "./definition.ts";
import type { RegistryEvent } from "./events.ts";
import type { Subject } from "./networks.ts";
import { isDeactivation } from "./replay.ts";

export interface SignedChange {
  subject: Subject;
  change: RegistryChange;
  signature: Hex;
  caller: string;
}

/** How many like changes, newest first, a repeat is looked for among. */
const repeatWindow = 32;

export function relayChange(relay: Relay, signed: SignedChange): Promise<Mined> {
  const { registry, address: identity } = signed.subject;
  refuseZeroIdentity(identity);
  // An identity's changes go in order, and so do an owner's: its identities share one nonce.
  return relay.inTurn(`identity ${identity}`, async () => {
    const owner = await registry.ownerOf(identity);
    return relay.inTurn(`owner ${owner}`, () => checkAndSend(relay, signed, owner));
  });
}

async function checkAndSend(relay: Relay, signed: SignedChange, owner: Hex): Promise<Mined> {
  const { subject, change, signature, caller } = signed;
  const { registry, address: identity } = subject;
  const data = encodeFunctionData({
    abi: registryAbi as Abi,
    functionName: `${change.operation}Signed`,
    args: [identity, ...splitSignature(signature), ...change.args],
  });
  // The nonce first: if a repeat has used it up, the history read after it has that change.
  const state = await registry.signingState(identity, owner);
  const history = await registry.node.atHead((head) => registry.history(identity, head));
  const nonce = nonceFor(change, state);

  // The contract itself hands a deactivated identity back to its own key.
  const isDeactivated = history.some(isDeactivation);
  if (!isDeactivated && (await isSignedBy(owner, changeDigest(change, state), signature))) {
    const claim = `${registry.address}:${owner}:${nonce}`;
    return relay.send({ to: registry.address, data, caller, claim });
  }

  const alike = history.filter((event) => looksLike(event, change));
  const first = await relay.findMined(data, alike.slice(-repeatWindow).reverse());
  if (first) return first;
  if (isDeactivated) throw didErrors.did_deactivated(`${subject.did} is deactivated`);
  throw relayErrors.bad_signature(
    `signature is not by the owner, ${owner}, over this change and the nonce, which is ${nonce}`,
    { owner, nonce: String(nonce) },
  );
}

function looksLike(event: RegistryEvent, { args }: RegistryChange): boolean {
  return event.kind === "owner" ? event.owner === args[0] : event.value.toLowerCase() === args[1];
}
