export function ChatLoader() {
  return null;
}
