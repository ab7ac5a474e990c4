// Writes to a development chain until it is ended, printing each acknowledgement as a JSON line.
import { pino } from "pino";
import { encodeFunctionData, zeroHash } from "viem";
import { conversationAbi, openChain } from "../src/index.ts";

const logger = pino({ level: "debug" }, process.stdout);
const chain = await openChain({ dataDir: process.argv[2], logger });
const data = encodeFunctionData({
  abi: conversationAbi,
  functionName: "sendMessage",
  args: [zeroHash, "0x01"],
});

let isStopping = false;
process.on("SIGINT", () => {
  isStopping = true;
});

async function write() {
  while (!isStopping) {
    const mined = await chain.relay.send({
      to: chain.contracts.conversationContract,
      data,
      caller: "",
    });
    const { blockHash } = await chain.client.getTransactionReceipt({ hash: mined.transactionHash });
    logger.info({ hash: mined.transactionHash, blockHash });
  }
}

await Promise.all(Array.from({ length: 8 }, write));
await chain.close();
