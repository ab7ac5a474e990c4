import { mlsLimits } from "@postern/mls/definition";

/**
 * Answers by position, with null for a key that `canExist` rules out. A node finds nothing under a
 * malformed key where the services refuse the call, and one bad key must not fail its neighbours.
 */
export async function lookUp<Key, Answer>(
  keys: Key[],
  canExist: (key: Key) => boolean,
  find: (keys: Key[]) => Promise<Answer[]>,
): Promise<(Answer | null)[]> {
  const isAsked = keys.map(canExist);
  const answers = (await find(keys.filter((_, index) => isAsked[index]))).values();
  return isAsked.map((wasAsked) => (wasAsked ? (answers.next().value ?? null) : null));
}

export function isTopic({ length }: Uint8Array): boolean {
  return length > 0 && length <= mlsLimits.topicBytes;
}
