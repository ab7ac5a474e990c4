import { identityErrors, identityService } from "@postern/identity/definition";
import { decodeIdentityUpdate, encodeIdentityUpdate, IdentityError } from "@postern/protocol";
import { inboxId } from "@postern/rpc";
import { awaitTurn } from "@postern/server";
import type { IdentityApi } from "../gen/identity_pb.ts";
import type { Handlers } from "../grpc/call.ts";
import { identity } from "../grpc/call.ts";
import { Rejection } from "../grpc/status.ts";
import { lookUp } from "./lookup.ts";

const { identifiers } = identityService.methods.getInboxIds.params;
const entriesPerTurn = 250;
const hashBytes = 32;
/** Bounds the work of decoding. The identity service then applies its own, lower, limit. */
const maxUpdateBytes = 1024 * 1024;

export const identityApi: Handlers<typeof IdentityApi> = {
  async publishIdentityUpdate({ update }, call) {
    if (!update) throw new Rejection("IdentityUpdate is required");
    await identity(call).publishIdentityUpdate({ update: readUpdate(update) });
    return {};
  },

  async getIdentityUpdates({ queries }, call) {
    const found = await lookUp(
      queries.map(({ inboxId, sequenceId }) => ({ inboxId, sequenceId })),
      (query) => inboxId.safeParse(query.inboxId).success,
      async (requests) => (await identity(call).getIdentityUpdates({ requests })).responses,
    );
    const logs = [];
    let encoded = 0;
    for (const [index, { inboxId }] of queries.entries()) {
      const entries = found[index]?.updates.map(({ update, ...stamp }) => ({
        ...stamp,
        update: encodeIdentityUpdate(update),
      }));
      logs.push({ inboxId, entries });
      encoded += entries?.length ?? 0;
      if (encoded < entriesPerTurn) continue;
      encoded = 0;
      await awaitTurn();
      call.exchange.session.signal.throwIfAborted();
    }
    return { logs };
  },

  async getInboxIds({ queries }, call) {
    const found = await lookUp(
      queries.map(({ identifier }) => identifier),
      (identifier) => identifiers.safeParse([identifier]).success,
      async (identifiers) => (await identity(call).getInboxIds({ identifiers })).inboxIds,
    );
    // Clients match answers to questions by the identifier and its kind, as they sent them.
    const answers = queries.map(({ identifier, identifierKind }, index) => ({
      identifier,
      identifierKind,
      inboxId: found[index] ?? undefined,
    }));
    return { answers };
  },

  async verifySmartContractWalletSignatures(request, call) {
    const verify = identity(call).verifySmartContractWalletSignatures;
    const found = await lookUp(
      request.signatures.map(({ $typeName, ...signature }) => signature),
      ({ hash }) => hash.length === hashBytes,
      async (signatures) => (await verify({ signatures })).responses,
    );
    const verdicts = found.map((verdict) => ({
      isValid: verdict?.isValid,
      blockNumber: verdict?.blockNumber ?? undefined,
      error: verdict ? (verdict.error ?? undefined) : `hash must be ${hashBytes} bytes`,
    }));
    return { verdicts };
  },
};

function readUpdate(bytes: Uint8Array) {
  if (bytes.length > maxUpdateBytes) {
    const fault = `The update is ${bytes.length} bytes; the limit is ${maxUpdateBytes}`;
    throw new Rejection(fault, identityErrors.update_too_large);
  }
  try {
    return decodeIdentityUpdate(bytes);
  } catch (error) {
    if (!(error instanceof IdentityError)) throw error;
    throw new Rejection(error.message, identityErrors.malformed_update);
  }
}
