export * from "@postern/messaging";
export { privateKeyToAccount } from "viem/accounts";
