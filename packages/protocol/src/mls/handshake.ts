import { readCipherSuite } from "./cipher-suites.ts";
import { malformed } from "./errors.ts";
import { readExtensions } from "./extensions.ts";
import { readKeyPackage } from "./key-package.ts";
import { readLeafNode } from "./leaf-node.ts";
import { formatCodePoint, type Reader } from "./tls.ts";

const proposals = {
  add: 1,
  update: 2,
  remove: 3,
  psk: 4,
  reinit: 5,
  externalInit: 6,
  groupContextExtensions: 7,
  appDataUpdate: 8,
  appEphemeral: 9,
  selfRemove: 10,
};

export function readProposal(reader: Reader): void {
  const type = reader.u16("proposal_type");
  switch (type) {
    case proposals.add:
      readKeyPackage(reader);
      break;
    case proposals.update:
      readLeafNode(reader);
      break;
    case proposals.remove:
      reader.u32("removed");
      break;
    case proposals.psk:
      readPreSharedKeyId(reader);
      break;
    case proposals.reinit:
      reader.vector("reinit group_id");
      reader.u16("reinit version");
      readCipherSuite(reader);
      readExtensions(reader, "group context");
      break;
    case proposals.externalInit:
      reader.vector("kem_output");
      break;
    case proposals.groupContextExtensions:
      readExtensions(reader, "group context");
      break;
    // Releases of OpenMLS read these two in different ways, so some member would fail on them.
    case proposals.appDataUpdate:
    case proposals.appEphemeral:
      throw malformed(`proposal_type ${formatCodePoint(type)} must be sent in a PrivateMessage`);
    case proposals.selfRemove:
      break;
    default:
      reader.vector("custom proposal");
  }
}

export function readCommit(reader: Reader): void {
  reader.each("proposals", (list) => {
    const type = list.u8("ProposalOrRef type");
    if (type === 1) readProposal(list);
    else if (type === 2) list.vector("proposal reference");
    else throw malformed(`ProposalOrRef type is ${type}, not 1 or 2`);
  });
  if (reader.isPresent("path")) readUpdatePath(reader);
}

function readUpdatePath(reader: Reader): void {
  readLeafNode(reader);
  reader.each("path nodes", (node) => {
    node.vector("path encryption_key");
    node.each("encrypted_path_secret", (secret) => {
      secret.vector("kem_output");
      secret.vector("path secret ciphertext");
    });
  });
}

function readPreSharedKeyId(reader: Reader): void {
  const type = reader.u8("psktype");
  if (type === 1) {
    reader.vector("psk_id");
  } else if (type === 2) {
    const usage = reader.u8("psk usage");
    if (usage < 1 || usage > 3) throw malformed(`psk usage is ${usage}, not 1, 2 or 3`);
    reader.vector("psk_group_id");
    reader.u64("psk_epoch");
  } else {
    throw malformed(`psktype is ${type}, not 1 or 2`);
  }
  reader.vector("psk_nonce");
}
