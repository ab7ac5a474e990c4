import { method, optional, uint64 } from "@postern/rpc";
import * as z from "zod";
import { resolution } from "./resolution.ts";

export const didParam = z
  .string()
  .max(2048)
  .describe("A did:ethr DID, or an address or secp256k1 public key on the gateway's own chain.");

export const exampleAddress = "0x70997970c51812dc3a010c7d01b50e0d17dc79c8";
export const exampleDid = `did:ethr:0x7a69:${exampleAddress}`;

export const resolveDid = method({
  description:
    "Resolves a did:ethr DID or DID URL to its document. A DID that cannot be resolved gives a null document, with the reason in `didResolutionMetadata`.",
  access: "read",
  params: {
    did: didParam,
    versionId: optional(uint64).describe("Resolve as of this block number."),
    versionTime: optional(z.union([z.string().max(64), z.int().min(0)])).describe(
      "Resolve as of this time, in ISO 8601 or Unix seconds.",
    ),
  },
  aliases: { publicKey: "did", address: "did" },
  result: resolution,
  example: {
    params: { did: exampleAddress },
    result: {
      didDocument: {
        "@context": [
          "https://www.w3.org/ns/did/v1",
          "https://w3id.org/security/suites/secp256k1recovery-2020/v2",
        ],
        id: exampleDid,
        verificationMethod: [
          {
            id: `${exampleDid}#controller`,
            type: "EcdsaSecp256k1RecoveryMethod2020",
            controller: exampleDid,
            blockchainAccountId: "eip155:31337:0x70997970C51812dc3A010C7d01b50e0d17dc79C8",
          },
        ],
        authentication: [`${exampleDid}#controller`],
        assertionMethod: [`${exampleDid}#controller`],
      },
      didDocumentMetadata: {},
      didResolutionMetadata: { contentType: "application/did+ld+json" },
    },
  },
});
