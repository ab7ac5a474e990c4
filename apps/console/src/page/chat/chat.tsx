import { signal, useSignal } from "@preact/signals";
import { Icon } from "../parts/icon.tsx";
import { Failure } from "../parts/task.tsx";
import { Conversation } from "./conversation.tsx";
import { People } from "./people.tsx";
import type { Room } from "./room.ts";
import { Rules } from "./rules.tsx";
import { SetUp } from "./set-up.tsx";
import { StoredRows } from "./stored-rows.tsx";

/** Outlives the view, so that a look at Explore or Status does not end the conversation. */
const current = signal<Room>();

export function Chat() {
  const pointedAt = useSignal<bigint>();
  const room = current.value;
  if (!room) {
    return (
      <SetUp
        onOpened={(opened) => {
          current.value = opened;
        }}
      />
    );
  }

  const startOver = () => {
    current.value = undefined;
    void room.close();
  };
  return (
    <div class="chat">
      <div class="stack chat-controls">
        <People room={room} />
        <Rules room={room} />
        <Failure message={room.fault.value} />
        <button type="button" class="button quiet" onClick={startOver}>
          <Icon name="back" />
          Start over
        </button>
      </div>
      <Conversation room={room} pointedAt={pointedAt} />
      <StoredRows room={room} pointedAt={pointedAt} />
    </div>
  );
}
