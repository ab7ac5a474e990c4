import { readChoice, readList, readMember, readOptions } from "../arguments.ts";
import { codecs } from "../content/registry.ts";
import { invalidArgument, MessagingError } from "../errors.ts";
import { type MetadataField, toWireField } from "../groups/fields.ts";
import { checkSize } from "../groups/plan-members.ts";
import type { Change, MembershipResult, RoleList } from "../groups/records.ts";
import { mayDo, mayEdit } from "../permissions/enforce.ts";
import {
  type Action,
  actions,
  findPreset,
  type PolicySet,
  type Preset,
  readPolicyPatch,
  readPolicySet,
  toPolicySet,
} from "../permissions/policy-set.ts";
import { BaseConversation } from "./base.ts";
import { type Metadata, metadataOf, metadataReaders, toEntries } from "./metadata.ts";

export interface Permissions {
  policies: PolicySet;
  /** The preset that the policies equal, if any. */
  preset: Preset | undefined;
  permanentCreator: boolean;
}

export function readMembers(name: string, value: unknown): string[] {
  const members = [...new Set(readList(name, value, readMember))];
  checkSize(members.length);
  return members;
}

/** Members are given as inbox ids or wallet addresses. Each change is checked before it is sent. */
export class Group extends BaseConversation {
  readonly kind = "group";

  get creatorInboxId(): string {
    return this.driver.charter.creator;
  }

  get metadata(): Metadata {
    return metadataOf(this.driver.charter);
  }

  get admins(): string[] {
    return [...this.driver.charter.admins];
  }

  get superAdmins(): string[] {
    return [...this.driver.charter.superAdmins];
  }

  get permissions(): Permissions {
    const { policies, rules } = this.driver.charter;
    const permanentCreator = rules?.permanentCreator ?? false;
    return { policies: toPolicySet(policies), preset: findPreset(policies), permanentCreator };
  }

  /** Whether the policies let this inbox do something. */
  can(action: Action): boolean;
  can(action: "updateMetadata", field: MetadataField): boolean;
  can(given: Action | "updateMetadata", field = ""): boolean {
    const action = readChoice("action", given, [...actions, "updateMetadata"]);
    const { charter, context, record } = this.driver;
    const { inboxId } = context.self;
    if (!record.isActive) return false;
    return action === "updateMetadata"
      ? mayEdit(charter, inboxId, toWireField(field))
      : mayDo(charter, inboxId, action);
  }

  /** Adds all or none. An inbox needs one usable installation, and the result names the others. */
  async addMembers(members: string[]): Promise<MembershipResult> {
    const given = readMembers("members", members);
    return this.#commitFor(given, (add) => ({ kind: "members", add, remove: [] }));
  }

  async removeMembers(members: string[]): Promise<void> {
    await this.#commitFor(readMembers("members", members), (remove) => {
      if (remove.includes(this.driver.context.self.inboxId)) {
        throw invalidArgument("members", "holds our own inbox; call leave() instead");
      }
      return { kind: "members", add: [], remove };
    });
  }

  async updateMetadata(metadata: Partial<Metadata>): Promise<void> {
    const entries = toEntries(readOptions("metadata", metadata, metadataReaders));
    await this.commit({ kind: "attributes", entries });
  }

  addAdmin(member: string): Promise<void> {
    return this.#setRole("admins", member, true);
  }

  removeAdmin(member: string): Promise<void> {
    return this.#setRole("admins", member, false);
  }

  addSuperAdmin(member: string): Promise<void> {
    return this.#setRole("superAdmins", member, true);
  }

  removeSuperAdmin(member: string): Promise<void> {
    return this.#setRole("superAdmins", member, false);
  }

  /** Changes the policies given and keeps the rest. One that XMTP lacks makes the group extended. */
  async updatePermissions(policies: Partial<PolicySet>): Promise<void> {
    await this.commit({ kind: "policies", patch: readPolicyPatch("policies", policies) });
  }

  /** Replaces the whole set. Gaps are filled from the default preset. */
  async replacePermissions(policies: Preset | Partial<PolicySet>): Promise<void> {
    await this.commit({ kind: "policies", patch: readPolicySet("policies", policies) });
  }

  /** Asks to be removed, which a super admin's client does when it next syncs. */
  async leave(): Promise<void> {
    await this.sync();
    this.driver.checkCanSend();
    const { charter, context, record } = this.driver;
    const { inboxId } = context.self;
    const refuse = (why: string) => new MessagingError("cannot_leave", `Cannot leave: ${why}`);
    if (charter.members.size === 1) throw refuse("we are the only member");
    if (charter.superAdmins.includes(inboxId)) throw refuse("a super admin must be demoted first");
    if (!charter.superAdmins.some((each) => mayDo(charter, each, "removeMember"))) {
      throw refuse("the removeMember policy lets no super admin remove us");
    }
    if (!record.leaving.includes(inboxId)) await this.send(codecs.leaveRequest.of());
  }

  /** The change takes its place in the queue at once, while addresses are still being looked up. */
  #commitFor(members: string[], toChange: (inboxIds: string[]) => Change) {
    return this.commit(this.driver.context.directory.resolve(members).then(toChange));
  }

  async #setRole(list: RoleList, member: string, holds: boolean): Promise<void> {
    const given = [readMember("member", member)];
    await this.#commitFor(given, ([inboxId = ""]) => ({ kind: "role", list, inboxId, holds }));
  }
}
