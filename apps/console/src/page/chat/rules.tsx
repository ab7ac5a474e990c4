import type { Action, Policy, PolicySet } from "@postern/messaging";
import { Form, textIn } from "../parts/form.tsx";
import { useTask } from "../parts/task.tsx";
import { Choice } from "./choice.tsx";
import type { Room } from "./room.ts";

type BasePolicy = Extract<Policy, string>;

const who: Record<BasePolicy, string> = {
  allow: "Anyone",
  admin: "Admins",
  superAdmin: "Super admins",
  creator: "The creator",
  deny: "Nobody",
};

const deeds: Record<Action | "rename", string> = {
  addMember: "Add members",
  removeMember: "Remove members",
  rename: "Rename",
  addAdmin: "Make admins",
  removeAdmin: "Demote admins",
  updatePermissions: "Change these",
};

type Deed = keyof typeof deeds;

function patchFor(deed: Deed, policy: Policy): Partial<PolicySet> {
  return deed === "rename" ? { updateMetadata: { name: policy } } : { [deed]: policy };
}

export function Rules({ room }: { room: Room }) {
  const task = useTask();
  const { name, permissions } = room.view;
  const { updateMetadata, ...policies } = permissions.policies;
  const rename = (fields: FormData) =>
    task.run(() => room.act((group) => group.updateMetadata({ name: textIn(fields, "name") })));

  return (
    <section class="panel" aria-label="Permissions">
      <div class="panel-head">
        <h2>Who may</h2>
      </div>
      <div class="settings">
        {(Object.keys(deeds) as Deed[]).map((deed) => (
          <div key={deed}>
            <span>{deeds[deed]}</span>
            <Choice
              label={`Who may: ${deeds[deed]}`}
              options={who}
              value={(deed === "rename" ? updateMetadata.name : policies[deed]) as BasePolicy}
              onChoose={(policy) =>
                task.run(() => room.act((group) => group.updatePermissions(patchFor(deed, policy))))
              }
            />
          </div>
        ))}
        <Form onSubmit={rename}>
          <input name="name" aria-label="Group name" defaultValue={name} />
          <button type="submit" class="button">
            Rename
          </button>
        </Form>
      </div>
      {task.failure}
    </section>
  );
}
