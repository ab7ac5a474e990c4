import { relayErrors } from "@postern/chain/errors";
import { address, defineErrors, defineService, hex, method, uint64, uint256 } from "@postern/rpc";
import * as z from "zod";
import { didWrites } from "./definition/changes.ts";
import { driverRoute } from "./definition/driver-route.ts";
import { writeExamples } from "./definition/examples.ts";
import { didParam, exampleAddress, exampleDid, resolveDid } from "./definition/resolve-did.ts";

export { changeDigest, type DidWrite, didWrites, type SigningState } from "./definition/changes.ts";
export type { DidDocument, DidResolution, VerificationMethod } from "./definition/resolution.ts";
export { relayErrors };

export const didErrors = defineErrors({
  invalid_did: {
    code: -32602,
    description: "Not a did:ethr DID, an address or a secp256k1 public key.",
  },
  unknown_network: { code: 1300, description: "The gateway is not set up for the DID's network." },
  read_only_network: {
    code: 1301,
    description: "The gateway resolves DIDs on that network, but relays only to its own chain.",
  },
  did_deactivated: { code: 1302, description: "The DID is deactivated and takes no more changes." },
  history_too_large: { code: 1303, description: "The DID's history is past the size limit." },
});

const signed = {
  did: didParam,
  signature: hex({ length: 65 }).describe(
    "The current owner's raw signature over this change and the nonce: r, s and v.",
  ),
};

/** What the relayed writes have in common. */
const relayed = {
  access: "write" as const,
  result: z.object({ transactionHash: hex({ length: 32 }), blockNumber: uint64 }),
  errors: [...Object.values(didErrors), ...Object.values(relayErrors)],
};

const exampleRegistry = "0xc5d7e4778fb66b6035bf93a49f7ca9f1f51273fb";

export const didService = defineService({
  namespace: "did",
  description: "A did:ethr resolver, and owner-signed registry writes at the gateway's expense.",
  routes: [driverRoute(resolveDid)],
  methods: {
    resolveDid,

    info: method({
      description: "The gateway's own chain and its ERC-1056 registry.",
      access: "read",
      params: {},
      result: z.object({ chainId: z.int(), registry: address }),
      example: { params: {}, result: { chainId: 31337, registry: exampleRegistry } },
    }),

    getNonce: method({
      description:
        "Who must sign a DID's next change, and over which nonce. Attributes and installations use `attributeNonce`, which differs from `nonce` only on the legacy registry.",
      access: "read",
      params: { did: didParam },
      result: z.object({
        did: z.string(),
        registry: address,
        identity: address,
        owner: address,
        nonce: uint256,
        attributeNonce: uint256,
      }),
      errors: [didErrors.invalid_did, didErrors.unknown_network],
      example: {
        params: { did: exampleAddress },
        result: {
          did: exampleDid,
          registry: exampleRegistry,
          identity: exampleAddress,
          owner: exampleAddress,
          nonce: "0",
          attributeNonce: "0",
        },
      },
    }),

    getInstallations: method({
      description:
        "A DID's XMTP installations that are neither revoked nor expired, oldest grant first. A deactivated DID has none. `validTo` is in Unix seconds.",
      access: "read",
      params: { did: didParam },
      result: z.object({
        installations: z.array(
          z.object({
            id: z.string(),
            installationKey: hex(),
            encoding: z.enum(["hex", "base64", "base58"]),
            grantedNs: uint64,
            validTo: uint256,
          }),
        ),
      }),
      errors: [didErrors.invalid_did, didErrors.unknown_network, didErrors.history_too_large],
      example: { params: { did: exampleAddress }, result: { installations: [] } },
    }),

    grantInstallation: method({
      ...relayed,
      description: "Lists an XMTP installation's key in the DID's document.",
      params: { ...signed, ...didWrites.grantInstallation.fields },
      example: writeExamples.grantInstallation,
    }),

    revokeInstallation: method({
      ...relayed,
      description: "Takes an installation out of the DID's document.",
      params: { ...signed, ...didWrites.revokeInstallation.fields },
      example: writeExamples.revokeInstallation,
    }),

    setAttribute: method({
      ...relayed,
      description:
        "Sets an attribute: a key under `did/pub/`, a service under `did/svc/`, or other.",
      params: { ...signed, ...didWrites.setAttribute.fields },
      example: writeExamples.setAttribute,
    }),

    revokeAttribute: method({
      ...relayed,
      description: "Revokes the attribute with exactly this name and value.",
      params: { ...signed, ...didWrites.revokeAttribute.fields },
      example: writeExamples.revokeAttribute,
    }),

    addDelegate: method({
      ...relayed,
      description: "Lets another account make assertions for the DID, or also authenticate as it.",
      params: { ...signed, ...didWrites.addDelegate.fields },
      example: writeExamples.addDelegate,
    }),

    revokeDelegate: method({
      ...relayed,
      description: "Ends a delegation.",
      params: { ...signed, ...didWrites.revokeDelegate.fields },
      example: writeExamples.revokeDelegate,
    }),

    changeOwner: method({
      ...relayed,
      description: "Hands the DID to another account, which signs its changes from then on.",
      params: { ...signed, ...didWrites.changeOwner.fields },
      example: writeExamples.changeOwner,
    }),
  },
});
