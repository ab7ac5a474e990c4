import { deployContracts } from "@postern/chain";
import type { Command } from "commander";
import { addFlags } from "../flags.ts";
import { refuse, text } from "../values.ts";

const example = `
The result is printed as lines for a .env file.

Example:
  POSTERN_RELAY_KEY=0x... postern deploy --chain-url http://127.0.0.1:8545 >> .env`;

export function configure(command: Command): void {
  const readFlags = addFlags<{ chainUrl: string; relayKey: string }>(command, {
    Options: {
      chainUrl: { takes: "url", help: "The EVM node to deploy to", read: text },
      relayKey: { takes: "key", help: "The private key that pays", isSecret: true, read: text },
    },
  });
  command.addHelpText("after", example).action(async () => {
    const { chainUrl, relayKey } = readFlags().settings;
    const { chainId, deployer, didRegistry, conversationContract } = await deployContracts({
      url: chainUrl ?? refuse("deploy needs --chain-url"),
      key: relayKey ?? refuse("deploy needs POSTERN_RELAY_KEY, the key of a funded wallet"),
    });
    // The blank line is for a .env file whose last line has no ending.
    console.log(`\n# Deployed to chain ${chainId} by ${deployer}`);
    console.log(`POSTERN_DID_REGISTRY=${didRegistry}`);
    console.log(`POSTERN_CONVERSATION_CONTRACT=${conversationContract}`);
  });
}
