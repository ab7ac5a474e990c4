export { type HistoryLimits, historyDefaults } from "./history/archives.ts";
export { defaultXmtpPorts, startXmtp, type Xmtp, type XmtpOptions } from "./xmtp.ts";
