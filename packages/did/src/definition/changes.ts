import { keccak_256 } from "@noble/hashes/sha3.js";
import { hexToBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import {
  address,
  codec,
  describeType,
  type Hex,
  hex,
  oneOf,
  optional,
  Refusal,
  readBytes,
  toHex,
  uint64,
} from "@postern/rpc";
import type * as z from "zod";

/** One write to an ERC-1056 registry: its function, and the arguments after the identity. */
export type RegistryChange =
  | { operation: "changeOwner"; args: [newOwner: Hex] }
  | { operation: "addDelegate"; args: [type: Hex, delegate: Hex, validity: bigint] }
  | { operation: "revokeDelegate"; args: [type: Hex, delegate: Hex] }
  | { operation: "setAttribute"; args: [name: Hex, value: Hex, validity: bigint] }
  | { operation: "revokeAttribute"; args: [name: Hex, value: Hex] };

/** What a signature depends on besides the change itself, as `did_getNonce` gives it. */
export interface SigningState {
  registry: Hex;
  identity: Hex;
  nonce: bigint;
  attributeNonce: bigint;
}

const oneYear = 31_536_000n;
const maxValueBytes = 16 * 1024;

function padded(text: Uint8Array, filler: number): Hex {
  const word = new Uint8Array(32).fill(filler);
  word.set(text);
  return toHex(word);
}

/** A `bytes32` name: short text, padded with zero bytes, or all 32 bytes as hex. */
const label = codec<Hex, string>({ title: "label", type: "string", minLength: 1 }, (value) => {
  if (typeof value !== "string") return new Refusal(`must be a string, got ${describeType(value)}`);
  const word = readBytes(value, { length: 32 });
  if (!(word instanceof Refusal)) return toHex(word);
  const text = utf8ToBytes(value);
  if (text.length > 0 && text.length <= 32) return padded(text, 0);
  return new Refusal(
    `must be 1 to 32 bytes of text or 32 bytes of hex, got ${text.length} of text`,
  );
});

const validity = optional(uint64).describe(
  `Seconds for which it holds, from its block's time: ${oneYear} (a year) by default.`,
);

const installation = {
  installationKey: hex({ min: 1, max: maxValueBytes }).describe("The installation's public key."),
  encoding: optional(oneOf("hex", "base64", "base58")).describe(
    "How the document shows the key: hex by default. A revocation must name what its grant did.",
  ),
};

const attribute = {
  name: label.describe("Up to 32 bytes of text, such as `did/svc/Inbox`, or 32 bytes of hex."),
  value: hex({ max: maxValueBytes }).describe("The attribute's bytes."),
};

const delegate = {
  delegateType: label.describe("`veriKey` or `sigAuth`. Documents show no other type."),
  delegate: address.describe("The delegate's address."),
};

/** XMTP pads this name with spaces, and the padding is signed. */
function installationName(encoding = "hex"): Hex {
  return padded(utf8ToBytes(`xmtp/installation/${encoding}`), 0x20);
}

/** A write's own params, and the registry change that they stand for. */
export interface DidWrite<Fields extends Record<string, z.ZodType>> {
  fields: Fields;
  toChange(params: z.output<z.ZodObject<Fields>>): RegistryChange;
}

function write<Fields extends Record<string, z.ZodType>>(
  fields: Fields,
  toChange: DidWrite<Fields>["toChange"],
): DidWrite<Fields> {
  return { fields, toChange };
}

export const didWrites = {
  grantInstallation: write({ ...installation, validity }, (params) => ({
    operation: "setAttribute",
    args: [installationName(params.encoding), params.installationKey, params.validity ?? oneYear],
  })),
  revokeInstallation: write(installation, (params) => ({
    operation: "revokeAttribute",
    args: [installationName(params.encoding), params.installationKey],
  })),
  setAttribute: write({ ...attribute, validity }, (params) => ({
    operation: "setAttribute",
    args: [params.name, params.value, params.validity ?? oneYear],
  })),
  revokeAttribute: write(attribute, (params) => ({
    operation: "revokeAttribute",
    args: [params.name, params.value],
  })),
  addDelegate: write({ ...delegate, validity }, (params) => ({
    operation: "addDelegate",
    args: [params.delegateType, params.delegate, params.validity ?? oneYear],
  })),
  revokeDelegate: write(delegate, (params) => ({
    operation: "revokeDelegate",
    args: [params.delegateType, params.delegate],
  })),
  changeOwner: write(
    { newOwner: address.describe("The new owner. The zero address deactivates the DID for good.") },
    (params) => ({ operation: "changeOwner", args: [params.newOwner] }),
  ),
};

export function nonceFor({ operation }: RegistryChange, state: SigningState): bigint {
  return operation.endsWith("Attribute") ? state.attributeNonce : state.nonce;
}

/** What the owner signs, as it is: with no personal-message prefix and no EIP-712 domain. */
export function changeDigest(change: RegistryChange, state: SigningState): Hex {
  const operation = toHex(utf8ToBytes(change.operation));
  const parts = [
    state.registry,
    nonceFor(change, state),
    state.identity,
    operation,
    ...change.args,
  ];
  const packed = parts.map((part) =>
    typeof part === "bigint" ? part.toString(16).padStart(64, "0") : part.slice(2),
  );
  return toHex(keccak_256(hexToBytes(`1900${packed.join("")}`)));
}
