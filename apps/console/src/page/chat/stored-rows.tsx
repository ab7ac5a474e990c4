import { toHexDigits } from "@postern/rpc";
import { plural } from "../format.ts";
import { Icon } from "../parts/icon.tsx";
import type { PaneProps } from "./conversation.tsx";
import { pointing, Scroller } from "./scroller.tsx";

const bytesShown = 64;

export function StoredRows({ room, pointedAt }: PaneProps) {
  const rows = room.rows.value;
  return (
    <section class="panel chat-pane stored" aria-label="What the gateway stores">
      <div class="panel-head">
        <h2 class="row">
          <Icon name="lock" />
          What the gateway stores
        </h2>
        <span class="badge">epoch {String(room.view.epoch)}</span>
      </div>
      <Scroller label="Stored rows" newest={rows.at(-1)?.id}>
        {rows.map(({ id, data, isCommit }) => (
          <li key={id} {...pointing(pointedAt, id)}>
            <p class="row aside">
              <span class={`badge ${isCommit ? "warm" : "cool"}`}>
                {isCommit ? "commit" : "message"}
              </span>
              row {String(id)} · {plural(data.length, "byte")}
            </p>
            <pre>{toHexDigits(data.subarray(0, bytesShown))}…</pre>
          </li>
        ))}
      </Scroller>
      <p class="hint">
        The first bytes name the group, the epoch and whether it is a commit. The sender and the
        content are encrypted.
      </p>
    </section>
  );
}
