import * as z from "zod";

// Loose objects, since DID documents are open to terms that a client does not know yet.
const verificationMethod = z.looseObject({
  id: z.string(),
  type: z.string(),
  controller: z.string(),
  blockchainAccountId: z.string().optional(),
  publicKeyJwk: z.record(z.string(), z.string()).optional(),
  publicKeyMultibase: z.string().optional(),
  publicKeyHex: z.string().optional(),
  publicKeyBase64: z.string().optional(),
  publicKeyBase58: z.string().optional(),
});

const service = z.looseObject({ id: z.string(), type: z.string(), serviceEndpoint: z.unknown() });

const didDocument = z.looseObject({
  "@context": z.array(z.union([z.string(), z.record(z.string(), z.unknown())])).optional(),
  id: z.string(),
  verificationMethod: z.array(verificationMethod),
  authentication: z.array(z.string()),
  assertionMethod: z.array(z.string()),
  keyAgreement: z.array(z.string()).optional(),
  service: z.array(service).optional(),
});

export const resolution = z.object({
  didDocument: didDocument.nullable(),
  didDocumentMetadata: z.object({
    deactivated: z.boolean().optional(),
    versionId: z.string().optional(),
    updated: z.string().optional(),
    nextVersionId: z.string().optional(),
    nextUpdate: z.string().optional(),
  }),
  didResolutionMetadata: z.object({
    contentType: z.string().optional(),
    error: z.string().optional(),
    message: z.string().optional(),
  }),
});

export type VerificationMethod = z.output<typeof verificationMethod>;
export type DidDocument = z.output<typeof didDocument>;
export type DidResolution = z.output<typeof resolution>;

export type ResolutionFault =
  | "invalidDid"
  | "invalidOptions"
  | "methodNotSupported"
  | "notFound"
  | "representationNotSupported"
  | "internalError";

/** The W3C has a resolver report these faults in its result, not as errors. */
export function failedResolution(error: ResolutionFault, message: string): DidResolution {
  return { didDocument: null, didDocumentMetadata: {}, didResolutionMetadata: { error, message } };
}
