import {
  address,
  defineService,
  hex,
  list,
  method,
  oneOf,
  optional,
  type ParamShape,
  subscription,
} from "@postern/rpc";
import * as z from "zod";

// The node judges these params and shapes these results, so that both stay exactly its own.
const required = (description: string) =>
  z.custom<unknown>((value) => value !== undefined, "is required").describe(description);
const extra = (description: string) => z.unknown().optional().describe(description);

const blockNames = 'A block number in hex, or a tag such as "latest".';
const block = required(blockNames);
const atBlock = extra(`${blockNames} Most nodes also take \`{blockHash}\`.`);
const blockHash = required("A block's hash.");
const transactionHash = required("A transaction's hash.");
const account = required("An account's address.");
const index = required("A position in the block, in hex.");
const full = extra("True for whole transactions instead of their hashes.");
const transaction = required("The call: `{from, to, data, value, ...}`.");
const stateOverrides = extra("Account state to assume, by address.");
const blockOverrides = extra("Block fields to assume.");
const filter = required("`{address, topics}`, with `fromBlock` and `toBlock` or with `blockHash`.");
const filterId = required("The id that made the filter.");

const someone = "0x70997970c51812dc3a010c7d01b50e0d17dc79c8";
const zeroHash = `0x${"00".repeat(32)}`;
const transfer = { from: someone, to: someone };

function read<Shape extends ParamShape>(
  description: string,
  params: Shape,
  exampleParams: NoInfer<z.input<z.ZodObject<Shape>>>,
  exampleResult: unknown,
) {
  const example = { params: exampleParams, result: exampleResult };
  return method({ description, access: "read", params, result: z.unknown(), example });
}

function oneOrList<Item extends z.ZodType>(item: Item) {
  return z.preprocess(
    (value: z.input<Item> | readonly z.input<Item>[]) => (Array.isArray(value) ? value : [value]),
    list(item, { max: 1000 }),
  );
}

// Not a struct: clients add a block range, which nodes ignore on a subscription too.
const logFilter = z.object({
  address: optional(oneOrList(address)),
  topics: optional(list(oneOrList(hex({ length: 32 }).nullable()), { max: 4 })),
});

export type LogFilter = z.output<typeof logFilter>;

/** This list is the allow-list: a method that is not on it never reaches the node. */
export const ethService = defineService({
  namespace: "eth",
  description: "The chain's standard methods, with the node's own results and errors.",
  methods: {
    chainId: read("The chain's id.", {}, {}, "0x7a69"),
    netVersion: {
      ...read("The network's id, in decimal.", {}, {}, "31337"),
      wireName: "net_version",
    },
    clientVersion: {
      ...read("The node's software.", {}, {}, "anvil/v1.7.1"),
      wireName: "web3_clientVersion",
    },
    syncing: read("False, or how far the node is in catching up.", {}, {}, false),
    blockNumber: read("The newest block's number.", {}, {}, "0x1"),

    gasPrice: read("A gas price that should be mined, in wei.", {}, {}, "0x6fc23ac0"),
    maxPriorityFeePerGas: read("A tip that should be mined, in wei.", {}, {}, "0x3b9aca00"),
    blobBaseFee: read("The next block's base fee for blob gas.", {}, {}, "0x1"),
    feeHistory: read(
      "Base fees and tips of recent blocks.",
      {
        blockCount: required("How many blocks, in hex."),
        newestBlock: block,
        rewardPercentiles: extra("Which percentiles of each block's tips to report."),
      },
      { blockCount: "0x1", newestBlock: "latest", rewardPercentiles: [] },
      { oldestBlock: "0x1", baseFeePerGas: ["0x3b9aca00", "0x34f8a2c1"], gasUsedRatio: [0.05] },
    ),

    getBalance: read(
      "An account's balance, in wei.",
      { address: account, block: atBlock },
      { address: someone, block: "latest" },
      "0x21e19e0c9bab2400000",
    ),
    getTransactionCount: read(
      "An account's nonce.",
      { address: account, block: atBlock },
      { address: someone, block: "latest" },
      "0x0",
    ),
    getCode: read(
      "The code at an address.",
      { address: account, block: atBlock },
      { address: someone, block: "latest" },
      "0x",
    ),
    getStorageAt: read(
      "One word of a contract's storage.",
      { address: account, slot: required("The slot, in hex."), block: atBlock },
      { address: someone, slot: "0x0", block: "latest" },
      zeroHash,
    ),
    getProof: read(
      "Merkle proofs of an account and of slots in its storage.",
      { address: account, slots: required("The slots to prove."), block: atBlock },
      { address: someone, slots: [], block: "latest" },
      { address: someone, nonce: "0x0", storageProof: [] },
    ),

    call: read(
      "Runs a call without a transaction. A revert comes back as the node's error, with its data.",
      { transaction, block: atBlock, stateOverrides, blockOverrides },
      { transaction: transfer, block: "latest" },
      "0x",
    ),
    estimateGas: read(
      "The gas that a transaction would need.",
      { transaction, block: atBlock, stateOverrides, blockOverrides },
      { transaction: transfer },
      "0x5208",
    ),
    createAccessList: read(
      "The addresses and slots that a transaction would touch.",
      { transaction, block: atBlock },
      { transaction: transfer, block: "latest" },
      { accessList: [], gasUsed: "0x5208" },
    ),
    simulateV1: read(
      "Runs calls in simulated blocks.",
      { simulation: required("`{blockStateCalls, ...}`."), block: atBlock },
      { simulation: { blockStateCalls: [{ calls: [transfer] }] }, block: "latest" },
      [{ number: "0x2", calls: [{ status: "0x1", returnData: "0x", logs: [] }] }],
    ),

    getBlockByNumber: read(
      "A block, or null.",
      { block, full },
      { block: "0x0", full: false },
      { number: "0x0", parentHash: zeroHash, transactions: [] },
    ),
    getBlockByHash: read(
      "A block, or null.",
      { blockHash, full },
      { blockHash: zeroHash, full: false },
      null,
    ),
    getBlockReceipts: read("The receipts of a block.", { block }, { block: "0x0" }, []),
    getBlockTransactionCountByNumber: read(
      "How many transactions a block has.",
      { block },
      { block: "0x0" },
      "0x0",
    ),
    getBlockTransactionCountByHash: read(
      "How many transactions a block has, or null.",
      { blockHash },
      { blockHash: zeroHash },
      null,
    ),

    getTransactionByHash: read(
      "A transaction, or null.",
      { transactionHash },
      { transactionHash: zeroHash },
      null,
    ),
    getTransactionByBlockNumberAndIndex: read(
      "The transaction at a position in a block, or null.",
      { block, index },
      { block: "0x0", index: "0x0" },
      null,
    ),
    getTransactionByBlockHashAndIndex: read(
      "The transaction at a position in a block, or null.",
      { blockHash, index },
      { blockHash: zeroHash, index: "0x0" },
      null,
    ),
    getTransactionReceipt: read(
      "A transaction's receipt, or null until it is mined.",
      { transactionHash },
      { transactionHash: zeroHash },
      null,
    ),

    getLogs: read(
      "The logs that match a filter.",
      { filter },
      { filter: { address: someone } },
      [],
    ),
    newFilter: read(
      "Has the node collect matching logs, for polling.",
      { filter },
      { filter: { address: someone } },
      "0x5c1d",
    ),
    newBlockFilter: read("Has the node collect new blocks' hashes, for polling.", {}, {}, "0x5c1d"),
    getFilterChanges: {
      ...read(
        "What a filter has collected since its last poll.",
        { filterId },
        { filterId: "0x5c1d" },
        [],
      ),
      repeatable: false,
    },
    getFilterLogs: read("All logs that match a filter.", { filterId }, { filterId: "0x5c1d" }, []),
    uninstallFilter: read("Ends a filter.", { filterId }, { filterId: "0x5c1d" }, false),

    sendRawTransaction: method({
      description:
        "Broadcasts a signed transaction and gives its hash. It is never mined twice, but the node answers a repeat with an error.",
      access: "write",
      repeatable: false,
      params: { transaction: required("The signed transaction, in hex.") },
      result: z.unknown(),
      example: {
        params: {
          transaction:
            "0x02f869827a6980018502540be4008252089470997970c51812dc3a010c7d01b50e0d17dc79c80180c080a0d6f8f755c535b21068476a1ecfd0288509d2384f2606d13810e3f5a02f268bc4a05bb27b7148433687fa761bda9bcbcca0c3e1f39794a48e617f1dc931a313bda5",
        },
        result: "0x67ed60a881f46f44e5adb7d16be84b27eb205ee341391bf758a66cf64d973e30",
      },
    }),

    subscribe: subscription({
      description:
        "Streams new block headers, or new logs. Logs that a reorg takes back come again with `removed: true`. It works whether or not the node has subscriptions of its own.",
      notificationName: "eth_subscription",
      params: {
        kind: oneOf("newHeads", "logs").describe("What to stream."),
        filter: optional(logFilter).describe("For logs: `{address, topics}`, as in `eth_getLogs`."),
      },
      result: z.unknown(),
      countFilters: ({ filter }) =>
        Math.max(1, (filter?.address?.length ?? 0) + (filter?.topics?.flat().length ?? 0)),
      example: { params: { kind: "newHeads" }, result: { number: "0x2", gasUsed: "0x5208" } },
    }),
  },
});
