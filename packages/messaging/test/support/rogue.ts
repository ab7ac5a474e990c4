// A member that holds real keys and ignores the rules.
import { createCommit } from "ts-mls/createCommit.js";
import { encodeMlsMessage } from "ts-mls/message.js";
import { encodeProto } from "../../src/bytes.ts";
import { serializeContent } from "../../src/content/codec.ts";
import { toContent } from "../../src/content/text.ts";
import { EnvelopeSchema } from "../../src/gen/content_pb.ts";
import { readCharter, writeCharter } from "../../src/groups/charter.ts";
import { leavesOf } from "../../src/mls/leaves.ts";
import { encrypt, spendHandshakeKey } from "../../src/mls/protection.ts";
import { loadState } from "../../src/mls/state.ts";
import { suiteNamed } from "../../src/mls/suites.ts";
import { Store } from "../../src/store/store.ts";

/** Closes the person's messenger and takes its keys for one group. */
export async function turnRogue(person, group) {
  await group.sync();
  await person.close();
  const store = await Store.open(person.settings.store);
  const { secretKey } = await store.get("installation");
  let state = await loadState(store, group.id, secretKey, {});
  await store.close();
  const { extensions, cipherSuite } = state.groupContext;
  const charter = readCharter(extensions);

  return {
    charter,
    extensions,
    state,
    removal: ({ inboxId }) => ({
      proposalType: "remove",
      remove: { removed: leavesOf(state.ratchetTree).find((it) => it.inboxId === inboxId).index },
    }),

    /** A commit that is sound by MLS's rules. With `adopt`, later messages use its epoch. */
    async commit({ amend, replace, proposals = [], adopt = false, ...options }) {
      const next =
        replace ?? (amend && writeCharter(extensions, charter, { ...charter, ...amend }));
      const change = {
        proposalType: "group_context_extensions",
        groupContextExtensions: { extensions: next },
      };
      const { commit, welcome, newState } = await createCommit(
        { state, cipherSuite: await suiteNamed(cipherSuite) },
        { extraProposals: next ? [...proposals, change] : proposals, ...options },
      );
      if (adopt) state = newState;
      return Object.assign(encodeMlsMessage(commit), { welcome, newState });
    },

    async skipHandshakeKey() {
      state = await spendHandshakeKey(state);
    },

    async message(content, idempotencyKey = crypto.randomUUID()) {
      const v1 = { content: serializeContent(toContent(content)), idempotencyKey };
      const sealed = await encrypt(state, encodeProto(EnvelopeSchema, { v1 }));
      state = sealed.state;
      return sealed.data;
    },
  };
}
