import type { Group, Member } from "@postern/messaging";
import { useTask } from "../parts/task.tsx";
import { Choice } from "./choice.tsx";
import type { Person, Room } from "./room.ts";

type Standing = Member["role"] | "outside";

const standings: Record<Standing, string> = {
  superAdmin: "Super admin",
  admin: "Admin",
  member: "Member",
  outside: "Not a member",
};

/** Each call is one commit, and does nothing if the group is already so. */
async function changeStanding(group: Group, inboxId: string, isSelf: boolean, wanted: Standing) {
  if (wanted === "outside") return isSelf ? group.leave() : group.removeMembers([inboxId]);
  await group.addMembers([inboxId]);
  if (wanted === "superAdmin") return group.addSuperAdmin(inboxId);
  await (wanted === "admin" ? group.addAdmin(inboxId) : group.removeAdmin(inboxId));
  await group.removeSuperAdmin(inboxId);
}

export function People({ room }: { room: Room }) {
  const task = useTask();
  const viewer = room.viewer.value;
  const choose = (person: Person) => (wanted: Standing) =>
    task.run(() =>
      room.act((group) =>
        changeStanding(group, person.messenger.inboxId, person === viewer, wanted),
      ),
    );

  return (
    <section class="panel" aria-label="People">
      <div class="panel-head">
        <h2>People</h2>
      </div>
      <div class="settings">
        {room.people.map((person) => {
          const member = room.view.members.find((it) => it.inboxId === person.messenger.inboxId);
          return (
            <div key={person.name}>
              <span class="row">
                <Avatar person={person} />
                <bdi>{person.name}</bdi>
              </span>
              <Choice
                label={`Role of ${person.name}`}
                options={standings}
                value={member?.role ?? "outside"}
                onChoose={choose(person)}
              />
            </div>
          );
        })}
      </div>
      {task.failure}
    </section>
  );
}

export function Avatar({ person }: { person: Person | undefined }) {
  return (
    <span class={`avatar ${person?.tone ?? ""}`} aria-hidden="true">
      {[...(person?.name ?? "?")][0]}
    </span>
  );
}
