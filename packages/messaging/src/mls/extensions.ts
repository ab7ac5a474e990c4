import { decodeVarLenData } from "ts-mls/codec/variableLength.js";
import { extensionTypeToNumber, type Extension as MlsExtension } from "ts-mls/extension.js";
import type { LeafNode } from "ts-mls/leafNode.js";
import {
  decodeRequiredCapabilities,
  type RequiredCapabilities,
} from "ts-mls/requiredCapabilities.js";

export type { MlsExtension };

/** An MLS extension whose meaning is the app's. */
export interface Extension {
  type: number;
  data: Uint8Array;
}

export const extensionTypes = {
  applicationId: 0x0001,
  requiredCapabilities: 0x0003,
  externalSenders: 0x0005,
  lastResort: 0x000a,
  immutableMetadata: 0xf000,
  mutableMetadata: 0xff00,
  membership: 0xff01,
  permissions: 0xff02,
  wrapperKey: 0xff03,
  pointerSupport: 0xff04,
  // Postern's own.
  extendedRules: 0xff50,
  alternateKeyPackages: 0xff51,
} as const;

export const extensionsProposal = 7;

/** RFC 9420, 7.2: every client supports the types up to these without listing them. */
export const lastDefault = { extension: 5, proposal: 7 };

export function typeOf(extension: MlsExtension): number {
  return extensionTypeToNumber(extension.extensionType);
}

export function findExtension(extensions: readonly MlsExtension[], type: number) {
  return extensions.find((each) => typeOf(each) === type)?.extensionData;
}

export function toMlsExtension({ type, data }: Extension): MlsExtension {
  return { extensionType: type, extensionData: data };
}

export function fromMlsExtension(extension: MlsExtension): Extension {
  return { type: typeOf(extension), data: extension.extensionData.slice() };
}

/** Reads a value that must fill `bytes`, with one of ts-mls's decoders. */
export function decodeWhole<Value>(
  name: string,
  decode: (bytes: Uint8Array, offset: number) => [Value, number] | undefined,
  bytes: Uint8Array,
): Value {
  const decoded = decode(bytes, 0);
  if (decoded?.[1] !== bytes.length) throw new Error(`${name} is malformed`);
  return decoded[0];
}

export function decodeVector(name: string, bytes: Uint8Array): Uint8Array {
  return decodeWhole(name, decodeVarLenData, bytes);
}

export function requirementsOf(extensions: readonly MlsExtension[]): RequiredCapabilities {
  const data = findExtension(extensions, extensionTypes.requiredCapabilities);
  if (!data) return { extensionTypes: [], proposalTypes: [], credentialTypes: [] };
  return decodeWhole("required_capabilities", decodeRequiredCapabilities, data);
}

/** Names the first thing that a group requires and a leaf lacks. */
export function findUnmet(required: RequiredCapabilities, { capabilities }: LeafNode) {
  const extension = required.extensionTypes.find(
    (type) => type > lastDefault.extension && !capabilities.extensions.includes(type),
  );
  if (extension === extensionTypes.extendedRules) return "extended groups";
  if (extension !== undefined) return `extension 0x${extension.toString(16).padStart(4, "0")}`;
  const proposal = required.proposalTypes.find(
    (type) => type > lastDefault.proposal && !capabilities.proposals.includes(type),
  );
  if (proposal !== undefined) return `proposal type ${proposal}`;
  const credential = required.credentialTypes.find((it) => !capabilities.credentials.includes(it));
  return credential && `credential type ${credential}`;
}
