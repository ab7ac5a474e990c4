import { type Framing, MlsError, parseFraming } from "@postern/protocol";

/** Proposals count too: a commit may refer to them, so they must outlive pruning as it does. */
export function isCommit({ contentType }: Framing): boolean {
  return contentType !== "application";
}

/** For a row that was copied in unchecked. Undefined if it cannot be parsed. */
export function classify(data: Uint8Array): boolean | undefined {
  try {
    return isCommit(parseFraming(data));
  } catch (error) {
    if (error instanceof MlsError) return undefined;
    throw error;
  }
}
