import type { LogEntry } from "@postern/identity/definition";
import { applyUpdate, IdentityError, type InboxState, verifyUpdate } from "@postern/protocol";
import pLimit from "p-limit";
import { MessagingError } from "../errors.ts";
import type { Gateway } from "../gateway.ts";
import { type Store, table } from "../store/store.ts";

/** As much of an inbox's log as has been verified. */
export interface InboxRecord {
  state: InboxState;
  /** Its installations after each update, oldest first. Groups refer to these by sequence id. */
  history: { sequenceId: bigint; installations: string[] }[];
}

export type Version = readonly [inboxId: string, sequenceId: bigint];

const inboxes = table<InboxRecord>("inboxes");

export function latestOf({ history }: InboxRecord) {
  return history.at(-1) as InboxRecord["history"][number];
}

/** Who is who, by identity logs whose every signature this client has checked. */
export class Directory {
  readonly #gateway: Gateway;
  readonly #store: Store | undefined;
  readonly #known = new Map<string, InboxRecord>();
  /** Logs that hold an update which does not verify. What comes before it still counts. */
  readonly #faults = new Map<string, MessagingError>();
  readonly #inTurn = pLimit(1);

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

  /** Fetches and verifies whatever these logs have gained. */
  async refresh(inboxIds: readonly string[]): Promise<void> {
    const wanted = [...new Set(inboxIds)];
    if (wanted.length === 0) return;
    await this.#load(wanted);
    const requests = wanted.map((inboxId) => ({ inboxId, sequenceId: this.#newest(inboxId) }));
    const responses = await this.#gateway.lookUp(
      requests,
      async ({ identity }, slice) =>
        (await identity.getIdentityUpdates({ requests: slice })).responses,
    );
    await this.#inTurn(async () => {
      const batch = this.#store?.batch();
      for (const [index, inboxId] of wanted.entries()) {
        const record = await this.#extend(inboxId, responses[index]?.updates ?? []);
        if (!record || record === this.#known.get(inboxId)) continue;
        this.#known.set(inboxId, record);
        batch?.put(inboxes.at(inboxId), record);
      }
      if (batch) await this.#store?.write(batch);
    });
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

  /** Makes these versions ready for `installationsAt`. Tells whether they all exist. */
  async obtain(versions: readonly Version[]): Promise<boolean> {
    const lacking = () => versions.filter(([inboxId, wanted]) => this.#newest(inboxId) < wanted);
    await this.#load(versions.map(([inboxId]) => inboxId));
    await this.refresh(lacking().map(([inboxId]) => inboxId));
    return lacking().length === 0;
  }

  installationsAt([inboxId, sequenceId]: Version): readonly string[] {
    const entry = this.#known.get(inboxId)?.history.findLast((it) => it.sequenceId === sequenceId);
    if (!entry) throw new Error(`inbox ${inboxId} has no identity update ${sequenceId}`);
    return entry.installations;
  }

  /** Whether an installation is, or once was, one of an inbox that has been obtained before. */
  async hasHad(inboxId: string, installationId: string): Promise<boolean> {
    await this.#load([inboxId]);
    const history = this.#known.get(inboxId)?.history ?? [];
    return history.findLast((it) => it.installations.includes(installationId)) !== undefined;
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

  async #extend(inboxId: string, entries: LogEntry[]): Promise<InboxRecord | undefined> {
    let record = this.#known.get(inboxId);
    this.#faults.delete(inboxId);
    for (const { sequenceId, update } of entries) {
      if (record && sequenceId <= latestOf(record).sequenceId) continue;
      try {
        if (update.inboxId !== inboxId) {
          throw new IdentityError("wrong_inbox_id", "it belongs to another inbox");
        }
        const verified = await verifyUpdate(update, {
          allowsTorsion: true,
          verifyContractSignature: async (check) => (await this.askContractWallet(check)).isValid,
        });
        const state = applyUpdate(record?.state, verified);
        const installations = state.members.flatMap(({ kind, id }) =>
          kind === "installation" ? [id] : [],
        );
        record = { state, history: [...(record?.history ?? []), { sequenceId, installations }] };
      } catch (cause) {
        if (!(cause instanceof IdentityError)) throw cause;
        const message = `Update ${sequenceId} of inbox ${inboxId} is not valid: ${cause.message}`;
        this.#faults.set(
          inboxId,
          new MessagingError("invalid_signature", message, { cause, inboxId }),
        );
        break;
      }
    }
    return record;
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
