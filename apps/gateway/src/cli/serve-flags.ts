import { builtIn } from "../built-in.ts";
import type { GatewaySettings } from "../options.ts";
import { accessFlags, type KeyFileSetting } from "./access-flags.ts";
import { chainFlags } from "./chain-flags.ts";
import { databaseFlags } from "./database-flags.ts";
import type { Flags } from "./flags.ts";
import { limitFlags } from "./limit-flags.ts";
import type { LogSettings } from "./logger.ts";
import { moduleFlagGroups } from "./modules.ts";
import { type ModuleSetting, serverFlags, type WorkerSetting } from "./server-flags.ts";
import { xmtpFlags } from "./xmtp-flags.ts";

export interface ServeSettings
  extends GatewaySettings,
    LogSettings,
    KeyFileSetting,
    ModuleSetting,
    WorkerSetting {}

/** Typed as the whole, so that a setting without a flag does not compile. */
export const serveFlags: Flags<ServeSettings> = {
  ...serverFlags,
  ...databaseFlags,
  ...chainFlags,
  ...xmtpFlags,
  ...accessFlags,
  ...limitFlags,
};

export const serveFlagGroups = {
  Server: serverFlags,
  Database: databaseFlags,
  Chain: chainFlags,
  "Official XMTP clients": xmtpFlags,
  Access: accessFlags,
  Limits: limitFlags,
  ...moduleFlagGroups(builtIn, serveFlags),
};
