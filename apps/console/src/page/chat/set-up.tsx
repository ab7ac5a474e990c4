import type { Preset } from "@postern/messaging";
import { Empty } from "../parts/empty.tsx";
import { Form, textIn } from "../parts/form.tsx";
import { useTask } from "../parts/task.tsx";
import { Room } from "./room.ts";

const presetLabels: Record<Preset, string> = {
  default: "Default: members add, admins remove",
  adminsOnly: "Admins only",
  allMembers: "All members do anything (extended)",
};

const seats = [
  { label: "Creator", name: "Alice" },
  { label: "Member", name: "Bob" },
  { label: "Member (optional)", name: "Carol" },
];

export function SetUp({ onOpened }: { onOpened(room: Room): void }) {
  const task = useTask();
  const open = (fields: FormData) =>
    task.run(async () => {
      const names = seats.map((_, index) => textIn(fields, `person${index}`)).filter(Boolean);
      if (new Set(names).size < Math.max(names.length, 2)) {
        throw new Error("Give two or three different names.");
      }
      onOpened(await Room.open(names, textIn(fields, "name"), textIn(fields, "preset") as Preset));
    });

  return (
    <Empty icon="chat" title="Try an encrypted group">
      <p>
        Each person gets a throwaway wallet and runs the real SDK in this tab. Their keys are gone
        when you close it.
      </p>
      <Form class="stack" onSubmit={open}>
        <div class="seats">
          {seats.map(({ label, name }, index) => (
            <label key={label} class="field">
              {label}
              <input
                name={`person${index}`}
                defaultValue={name}
                maxLength={40}
                required={index < 2}
              />
            </label>
          ))}
        </div>
        <label class="field">
          Group name
          <input name="name" defaultValue="Night shift" />
        </label>
        <label class="field">
          Permissions
          <select name="preset">
            {Object.entries(presetLabels).map(([preset, label]) => (
              <option key={preset} value={preset}>
                {label}
              </option>
            ))}
          </select>
        </label>
        {task.failure}
        <button type="submit" class="button primary" aria-busy={task.isBusy}>
          Create the group
        </button>
      </Form>
    </Empty>
  );
}
