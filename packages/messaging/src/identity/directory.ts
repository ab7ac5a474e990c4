import type { LogEntry } from "@postern/identity/definition";
import {
  applyUpdate,
  IdentityError,
  type InboxState,
  type RecoverKey,
  verifyUpdate,
} from "@postern/protocol";
import { platform } from "#platform";
import { asMessagingError, MessagingError } from "../errors.ts";
import type { Gateway } from "../gateway.ts";
import { distinct } from "../lists.ts";
import { pacer } from "../pace.ts";
import { type Store, table } from "../store/store.ts";
import { Turns } from "../turns.ts";
import { Anchor } from "./anchor.ts";
import type { Identities, InstallationHistory, Version } from "./history.ts";

/** As much of an inbox's log as has been verified. */
export interface InboxRecord {
  state: InboxState;
  history: InstallationHistory;
}

const inboxes = table<InboxRecord>("inboxes");
/** Fewer updates than this do not repay loading the faster code. */
const manyUpdates = 10;

export function latestOf({ history }: InboxRecord) {
  return history.at(-1) as InstallationHistory[number];
}

/** Who is who, by identity logs whose every signature this client has checked. */
export class Directory implements Identities {
  readonly #gateway: Gateway;
  readonly #store: Store | undefined;
  readonly #known = new Map<string, InboxRecord>();
  /** Logs that hold an update which does not verify. What comes before it still counts. */
  readonly #faults = new Map<string, MessagingError>();
  /** Each log is verified in a turn of its own, since one may wait on a chain. */
  readonly #turns = new Turns();
  #anchor: Anchor | undefined;

  constructor(gateway: Gateway, store?: Store) {
    this.#gateway = gateway;
    this.#store = store;
  }

  /** The inbox of each address, by the gateway's word, or null. */
  findInboxIds(addresses: readonly string[]): Promise<(string | null)[]> {
    return this.#gateway.lookUp(
      addresses,
      async ({ identity }, identifiers) => (await identity.getInboxIds({ identifiers })).inboxIds,
    );
  }

  /** Turns addresses among `members` into the inbox ids whose logs show that they own them. */
  async resolve(members: readonly string[]): Promise<string[]> {
    const addresses = [...new Set(members.filter((member) => member.startsWith("0x")))];
    const claims = await this.findInboxIds(addresses);
    await this.refresh(claims.filter((inboxId) => inboxId !== null));
    const found = new Map<string, string>();
    for (const [index, address] of addresses.entries()) {
      const fault = this.#faults.get(claims[index] ?? "");
      if (fault) throw fault;
      const state = this.#known.get(claims[index] ?? "")?.state;
      if (state?.members.some(({ id }) => id === address)) found.set(address, state.inboxId);
    }
    const missing = addresses.filter((address) => !found.has(address));
    if (missing.length > 0) {
      const message = `No inbox belongs to ${missing.join(", ")}`;
      throw new MessagingError("address_not_found", message, { addresses: missing });
    }
    return [...new Set(members.map((member) => found.get(member) ?? member))];
  }

  /** From now on, refreshing our own inbox also checks that the gateway still has what it had. */
  async anchorTo(inboxId: string, store: Store): Promise<Anchor> {
    await this.#load([inboxId]);
    this.#anchor = await Anchor.load(store, inboxId, this.#newest(inboxId));
    return this.#anchor;
  }

  /** Fetches and verifies whatever these logs have gained. One that fails holds up no other. */
  async refresh(inboxIds: readonly string[]): Promise<void> {
    const wanted = distinct(inboxIds);
    if (wanted.length === 0) return;
    await this.#load(wanted);
    const own = wanted.indexOf(this.#anchor?.inboxId ?? "");
    const probe = this.#anchor?.probe(this.#newest(this.#anchor.inboxId));
    const requests = wanted.map((inboxId, index) => ({
      inboxId,
      sequenceId: probe && index === own ? probe.cursor : this.#newest(inboxId),
    }));
    const responses = await this.#gateway.lookUp(
      requests,
      async ({ identity }, slice) =>
        (await identity.getIdentityUpdates({ requests: slice })).responses,
    );
    await (own >= 0 && probe?.check(responses[own]?.updates ?? []));

    const count = responses.reduce((sum, { updates }) => sum + updates.length, 0);
    const recoverKey = count >= manyUpdates ? await platform.loadKeyRecovery?.() : undefined;
    const pace = pacer();
    const faults: MessagingError[] = [];
    const grown = this.#store?.batch();
    for (const [index, inboxId] of wanted.entries()) {
      const entries = responses[index]?.updates ?? [];
      if ((entries.at(-1)?.sequenceId ?? 0n) <= this.#newest(inboxId)) continue;
      await this.#turns
        .lock(inboxId, () => this.#extend(inboxId, entries, recoverKey))
        .catch((error: unknown) => {
          const { reason, message, details, cause } = asMessagingError(error);
          const text = `The log of inbox ${inboxId} cannot be checked now. ${message}`;
          faults.push(new MessagingError(reason, text, { ...details, cause, inboxId }));
        });
      const record = this.#known.get(inboxId);
      if (record) grown?.put(inboxes.at(inboxId), record);
      await pace();
    }
    if (grown) await this.#store?.write(grown);
    if (faults[0]) throw faults[0];
  }

  /** What was last learnt of an inbox that has been refreshed. */
  peek(inboxId: string): InboxRecord | undefined {
    return this.#known.get(inboxId);
  }

  /** The same, for an inbox that must exist and have a sound log. */
  require(inboxId: string): InboxRecord {
    const record = this.#known.get(inboxId);
    const fault = this.#faults.get(inboxId);
    if (record && !fault) return record;
    throw (
      fault ?? new MessagingError("inbox_not_found", `No inbox has the id ${inboxId}`, { inboxId })
    );
  }

  async obtain(versions: readonly Version[]): Promise<void> {
    await this.#load(versions.map(([inboxId]) => inboxId));
    const lacking = versions.filter(([inboxId, wanted]) => this.#newest(inboxId) < wanted);
    await this.refresh(lacking.map(([inboxId]) => inboxId));
  }

  historyOf(inboxId: string): InstallationHistory {
    return this.#known.get(inboxId)?.history ?? [];
  }

  #newest(inboxId: string): bigint {
    return this.#known.get(inboxId)?.history.at(-1)?.sequenceId ?? 0n;
  }

  async #load(inboxIds: readonly string[]): Promise<void> {
    for (const inboxId of inboxIds) {
      const stored = this.#known.has(inboxId) || (await this.#store?.get(inboxes.at(inboxId)));
      if (typeof stored === "object" && !this.#known.has(inboxId)) this.#known.set(inboxId, stored);
    }
  }

  async #extend(inboxId: string, entries: LogEntry[], recoverKey?: RecoverKey): Promise<void> {
    for (const { sequenceId, update } of entries) {
      if (sequenceId <= this.#newest(inboxId)) continue;
      try {
        if (update.inboxId !== inboxId) {
          throw new IdentityError("wrong_inbox_id", "it belongs to another inbox");
        }
        const verified = await verifyUpdate(update, {
          allowsTorsion: true,
          recoverKey,
          verifyContractSignature: (check) => this.#acceptsSignature(check),
        });
        const state = applyUpdate(this.#known.get(inboxId)?.state, verified);
        const installations = state.members.flatMap(({ kind, id }) =>
          kind === "installation" ? [id] : [],
        );
        const history = [...this.historyOf(inboxId), { sequenceId, installations }];
        this.#known.set(inboxId, { state, history });
        this.#faults.delete(inboxId);
      } catch (cause) {
        if (!(cause instanceof IdentityError)) throw cause;
        const message = `Update ${sequenceId} of inbox ${inboxId} is not valid: ${cause.message}`;
        const fault = new MessagingError("invalid_signature", message, { cause, inboxId });
        this.#faults.set(inboxId, fault);
        return;
      }
    }
  }

  /** A gateway that could not ask the chain has said nothing of the signature. */
  async #acceptsSignature(check: ContractCheck): Promise<boolean> {
    const { isValid, error } = await this.askContractWallet(check);
    if (error === null) return isValid;
    throw new MessagingError("gateway_unavailable", `The gateway cannot ask its wallet: ${error}`);
  }

  /** Only a chain can tell, so here alone the gateway's word is taken. */
  async askContractWallet(check: ContractCheck) {
    const [verdict] = await this.#gateway.lookUp(
      [check],
      async ({ identity }, signatures) =>
        (await identity.verifySmartContractWalletSignatures({ signatures })).responses,
    );
    return verdict as NonNullable<typeof verdict>;
  }
}

interface ContractCheck {
  accountId: string;
  hash: Uint8Array;
  signature: Uint8Array;
  blockNumber?: bigint;
}
