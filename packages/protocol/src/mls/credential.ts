import { create, toBinary } from "@bufbuild/protobuf";
import { MlsCredentialSchema } from "../gen/credential_pb.ts";
import { decodeCanonical } from "../protobuf.ts";
import { malformed } from "./errors.ts";

/** The identity of the basic credential that all of an inbox's installations carry. */
export function encodeCredential(inboxId: string): Uint8Array {
  return toBinary(MlsCredentialSchema, create(MlsCredentialSchema, { inboxId }));
}

/** The inbox id that a credential claims. Only the inbox's log can confirm the claim. */
export function decodeCredential(identity: Uint8Array): string {
  const credential = decodeCanonical(MlsCredentialSchema, identity);
  if (!credential) throw malformed("the credential's identity is not an MlsCredential");
  return credential.inboxId;
}
