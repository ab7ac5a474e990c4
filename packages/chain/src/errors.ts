import { defineErrors } from "@postern/rpc";

/** Why a relayed write failed. None has a code that Ethereum tooling retries by itself. */
export const relayErrors = defineErrors({
  zero_identity: {
    code: -32602,
    description: "The identity is the zero address, for which anyone can forge a signature.",
  },
  relay_disabled: {
    code: 1500,
    description: "The gateway pays for no writes: it has no relay key, or no budget.",
  },
  bad_signature: {
    code: 1501,
    description:
      "The signature is not the expected signer's, over this write and the current nonce.",
  },
  relay_quota_exceeded: {
    code: 1502,
    description:
      "The caller has used its writes for the day. `retryAfterMs` says how long to wait.",
  },
  relay_budget_exhausted: {
    code: 1503,
    description:
      "The relay has spent its budget for the day. `retryAfterMs` says how long to wait.",
  },
  relay_out_of_funds: { code: 1504, description: "The relay wallet cannot pay for the write." },
  transaction_rejected: {
    code: 1505,
    description: "The write failed in simulation, or the node refused it. Nothing was written.",
  },
  transaction_reverted: {
    code: 1506,
    description: "The write was mined and reverted. Nothing was written.",
  },
  transaction_replaced: {
    code: 1507,
    description: "Another transaction from the relay's key took its place. Nothing was written.",
  },
  transaction_pending: {
    code: 1508,
    description:
      "The write was sent but is not mined yet, and still may be. See `transactionHash`.",
  },
});
