export {
  type Attachment,
  type AttachmentKeys,
  decryptAttachment,
  encryptAttachment,
  type RemoteAttachment,
} from "./content/attachment.ts";
export {
  type Codec,
  type CodecSpec,
  type Content,
  type DecodedContent,
  defineCodec,
  type Payload,
} from "./content/codec.ts";
export type { GroupUpdate, MetadataChange } from "./content/group-updated.ts";
export type { NewReaction, Reaction } from "./content/reaction.ts";
export { codecs } from "./content/registry.ts";
export type { NewReply, Reply } from "./content/reply.ts";
export type { SendOptions } from "./conversations/base.ts";
export type { Consent, ConsentState } from "./conversations/consent.ts";
export type {
  Conversation,
  ConversationFilter,
  Conversations,
  DmOptions,
  GroupOptions,
  ListOptions,
} from "./conversations/conversations.ts";
export type { Dm } from "./conversations/dm.ts";
export type { Group, Permissions } from "./conversations/group.ts";
export type { Member } from "./conversations/members.ts";
export type { Metadata } from "./conversations/metadata.ts";
export type { Stream, StreamOptions } from "./conversations/stream.ts";
export { type ErrorReason, MessagingError } from "./errors.ts";
export type { ConnectionOptions } from "./gateway.ts";
export type { Disappearing, MetadataField } from "./groups/fields.ts";
export type { LeafInfo, MlsInfo } from "./groups/inspect.ts";
export type { FailedInstallation, ForkStatus, MembershipResult } from "./groups/records.ts";
export { maxGroupSize } from "./groups/roster.ts";
export type { Inbox, InboxInfo } from "./identity/inbox.ts";
export type { Account } from "./identity/updates.ts";
export type { EnrichedMessage, Message, MessageWithReactions } from "./messages/history.ts";
export type { ContentTypeFilter, MessageQuery } from "./messages/query.ts";
export type { DeliveryStatus } from "./messages/records.ts";
export { Messenger, type MessengerOptions } from "./messenger.ts";
export {
  type Capabilities,
  type ConfigBuilder,
  type CreateConfig,
  createConfigBuilder,
  type ExternalSender,
  type JoinConfig,
  joinConfigBuilder,
  type KeyPackageConfig,
  type SenderRatchet,
  type WireFormatPolicy,
} from "./mls/config.ts";
export type { Extension } from "./mls/extensions.ts";
export { type ExternalRemoval, signExternalRemoval } from "./mls/external.ts";
export { type Ciphersuite, ciphersuites } from "./mls/suites.ts";
export { type BuiltPolicy, type PolicyBuilder, policyBuilder } from "./permissions/builder.ts";
export type { Policy } from "./permissions/policy.ts";
export { type Action, type PolicySet, type Preset, presets } from "./permissions/policy-set.ts";
export type { KeyRange, StoreBackend, StoreDriver } from "./store/backend.ts";
export { memoryStore } from "./store/memory.ts";
