import { malformed } from "./errors.ts";
import { formatCodePoint, Reader } from "./tls.ts";

export interface Extension {
  type: number;
  data: Uint8Array;
}

type Place = "leaf node" | "key package" | "group context";

interface KnownExtension {
  places: readonly Place[];
  read(data: Reader): void;
}

/** OpenMLS parses these types' contents, and fails if one is out of place. Others are opaque. */
const knownExtensions = new Map<number, KnownExtension>([
  [0x0001, { places: ["leaf node"], read: (data) => data.vector("application_id") }],
  // ratchet_tree and external_pub belong in a GroupInfo.
  [0x0002, { places: [], read() {} }],
  [0x0003, { places: ["group context"], read: readRequiredCapabilities }],
  [0x0004, { places: [], read() {} }],
  [0x0005, { places: ["group context"], read: readExternalSenders }],
  [0x0006, { places: ["leaf node", "key package", "group context"], read: readAppData }],
  // last_resort is empty.
  [0x000a, { places: ["key package"], read() {} }],
  [0xf000, { places: ["group context"], read: (data) => data.vector("immutable_metadata") }],
]);

export function readExtensions(reader: Reader, place: Place): Extension[] {
  const byType = new Map<number, Extension>();
  reader.each(`${place} extensions`, (list) => {
    const type = list.u16("extension_type");
    const name = `extension ${formatCodePoint(type)}`;
    const data = list.vector(name);
    if (byType.has(type)) throw malformed(`${name} appears twice in a ${place}`);

    const known = knownExtensions.get(type);
    const isAllowed = known
      ? known.places.includes(place)
      : place === "leaf node" || !isGrease(type);
    if (!isAllowed) throw malformed(`${name} is not allowed in a ${place}`);
    if (known) {
      const contents = new Reader(data);
      known.read(contents);
      contents.end(`the content of ${name}`);
    }
    byType.set(type, { type, data });
  });
  return [...byType.values()];
}

/** 0x0a0a, 0x1a1a and so on to 0xeaea. XMTP's OpenMLS takes them in a leaf node only. */
function isGrease(type: number): boolean {
  return (type & 0x0f) === 0x0a && type >> 8 === (type & 0xff) && type !== 0xfafa;
}

export function readCodePoints(reader: Reader, field: string): Set<number> {
  const values = new Set<number>();
  reader.each(field, (list) => values.add(list.u16(field)));
  return values;
}

export interface Credential {
  type: number;
  content: Uint8Array;
}

export function readCredential(reader: Reader): Credential {
  return { type: reader.u16("credential_type"), content: reader.vector("credential") };
}

function readRequiredCapabilities(data: Reader): void {
  readCodePoints(data, "extension_types");
  readCodePoints(data, "proposal_types");
  readCodePoints(data, "credential_types");
}

function readExternalSenders(data: Reader): void {
  data.each("external_senders", (sender) => {
    sender.vector("signature_key");
    readCredential(sender);
  });
}

function readAppData(data: Reader): void {
  let previous = -1;
  data.each("app_data_dictionary", (entry) => {
    const id = entry.u16("component_id");
    if (id <= previous) throw malformed("app_data_dictionary is not in order of component_id");
    entry.vector("component data");
    previous = id;
  });
}
