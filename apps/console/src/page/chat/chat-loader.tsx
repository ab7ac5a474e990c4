import { signal } from "@preact/signals";
import type { ComponentType } from "preact";
import { useEffect } from "preact/hooks";
import type { Catalogue } from "../catalogue.ts";
import { messageOf } from "../format.ts";
import { Empty } from "../parts/empty.tsx";

const loaded = signal<{ Chat: ComponentType } | { fault: string }>();
const needed = ["mls", "identity"];

/** The SDK is most of the page's weight, so it is fetched when Chat is first opened. */
export function ChatLoader({ catalogue }: { catalogue: Catalogue }) {
  const missing = needed.filter((name) => !catalogue.services.some((it) => it.name === name));
  useEffect(() => {
    if (missing.length > 0) return;
    void import("./chat.tsx")
      .catch((error: unknown) => ({ fault: messageOf(error) }))
      .then((outcome) => {
        loaded.value = outcome;
      });
  }, [missing.length]);

  if (missing.length > 0) {
    return (
      <Empty icon="chat" title="Chat needs more services">
        <p>
          This gateway does not mount {missing.join(" or ")}. Start it with{" "}
          <code>--services mls,identity</code>, or with all of them.
        </p>
      </Empty>
    );
  }
  if (!loaded.value) return <p class="loading">Loading the messaging SDK…</p>;
  if ("Chat" in loaded.value) return <loaded.value.Chat />;
  return (
    <Empty icon="alert" title="The messaging SDK did not load">
      <p role="alert">{loaded.value.fault}</p>
    </Empty>
  );
}
