/** Postgres takes a payload of under 8,000 bytes. */
const maxPayload = 7900;

/** Notification payloads that between them name the topics, which are in hex. */
export function encodeWakeUps(topics: Iterable<string>): string[] {
  const payloads: string[] = [];
  let payload = "";
  for (const topic of topics) {
    if (payload.length + topic.length >= maxPayload) {
      payloads.push(payload);
      payload = "";
    }
    payload += payload === "" ? topic : ` ${topic}`;
  }
  return [...payloads, payload];
}

export function decodeWakeUp(payload: string): string[] {
  return payload.split(" ");
}
