// Which wire formats a commit may have is the group's rule, since members that disagreed would
// fork. Within that rule each member sends as it likes.
import type { JoinConfig, WireFormatPolicy } from "../mls/config.ts";
import { type Charter, type ExtendedRules, xmtpRules } from "./charter.ts";

type HandshakeRules = Pick<ExtendedRules, `${string}Handshakes` & keyof ExtendedRules>;

export function handshakeRules(policy: WireFormatPolicy): HandshakeRules {
  return {
    acceptsPrivateHandshakes: policy !== "plaintext",
    acceptsPublicHandshakes: policy !== "ciphertext",
    prefersPublicHandshakes: policy === "plaintext" || policy === "mixedPlaintext",
  };
}

function accepts(rules: HandshakeRules, isPublic: boolean): boolean {
  return isPublic ? rules.acceptsPublicHandshakes : rules.acceptsPrivateHandshakes;
}

export function checkCommitFormat({ rules = xmtpRules }: Charter, isPublic: boolean): void {
  if (accepts(rules, isPublic)) return;
  throw new Error(`the group takes no ${isPublic ? "plaintext" : "ciphertext"} commits`);
}

/** A member that would refuse commits which the group accepts must not join it. */
export function checkCanFollow({ rules = xmtpRules }: Charter, { wireFormat }: JoinConfig): void {
  if (!wireFormat) return;
  const ours = handshakeRules(wireFormat);
  if ([true, false].some((isPublic) => accepts(rules, isPublic) && !accepts(ours, isPublic))) {
    throw new Error(`the group allows commits that the wire format policy ${wireFormat} refuses`);
  }
}

export function commitOptions({ rules }: Charter, config: JoinConfig) {
  if (!rules) return { wireAsPublicMessage: false, ratchetTreeExtension: true };
  const { prefersPublicHandshakes: wish } = config.wireFormat
    ? handshakeRules(config.wireFormat)
    : rules;
  return {
    wireAsPublicMessage: accepts(rules, wish) ? wish : !wish,
    ratchetTreeExtension: config.ratchetTreeExtension ?? !rules.sendsTreeBesideWelcome,
  };
}
