/** Postgres takes a payload of under 8,000 bytes. */
const maxPayload = 7900;

/**
 * Notification payloads that between them name the topics, which are in hex. Each starts with the
 * `mark`, if there is one. To any gateway but the writer's, that is a topic which nobody follows.
 */
export function encodeWakeUps(topics: Iterable<string>, mark = ""): string[] {
  const payloads: string[] = [];
  let payload = mark;
  for (const topic of topics) {
    if (payload.length + topic.length >= maxPayload) {
      payloads.push(payload);
      payload = mark;
    }
    payload += payload === "" ? topic : ` ${topic}`;
  }
  return [...payloads, payload];
}

export function decodeWakeUp(payload: string): string[] {
  return payload.split(" ");
}
