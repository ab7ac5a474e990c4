import {
  encodeFunctionData,
  type Hex,
  hexToBytes,
  parseAbi,
  serializeErc6492Signature,
} from "viem";
import { generatePrivateKey, type PrivateKeyAccount, privateKeyToAccount } from "viem/accounts";
import { type Compiled, compileSolidity, type TestChain } from "./chain.ts";
import type { Signer } from "./identity.ts";

const source = `
// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

contract Wallet {
    address public owner;

    constructor(address first) {
        owner = first;
    }

    // Open to anyone, which only a test wallet can afford.
    function setOwner(address next) external {
        owner = next;
    }

    // Bytes after the 65th are ignored, so one approval has many spellings, as in real wallets.
    function isValidSignature(bytes32 hash, bytes calldata signature) external view returns (bytes4) {
        require(signature.length >= 65, "short signature");
        address signer = ecrecover(hash, uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64]));
        return signer == owner ? bytes4(0x1626ba7e) : bytes4(0xffffffff);
    }
}

contract Factory {
    function deploy(address owner) external returns (address) {
        return address(new Wallet{salt: 0}(owner));
    }
}`;

const abi = parseAbi([
  "function deploy(address owner) returns (address)",
  "function setOwner(address next)",
]);

export interface ContractWallet extends Signer {
  /** `eip155:<chain id>:<address>`. */
  accountId: string;
  chainId: number;
  /** The first owner's signature, wrapped as ERC-6492 asks until the wallet is deployed. */
  signMessage(text: string): Promise<Uint8Array>;
  deploy(): Promise<void>;
  /** Hands a deployed wallet over, after which its first owner's signatures fail. */
  setOwner(next: Hex): Promise<void>;
}

let compiling: Promise<Compiled> | undefined;

/** An ERC-1271 wallet with one owner. Its address is known at once, but it is not yet deployed. */
export async function createContractWallet(
  { client, deploy }: Pick<TestChain, "client" | "deploy">,
  owner: PrivateKeyAccount = privateKeyToAccount(generatePrivateKey()),
): Promise<ContractWallet> {
  compiling ??= compileSolidity(source, "Factory");
  const factory = await deploy(await compiling);
  const deployment = { abi, functionName: "deploy", args: [owner.address] } as const;
  const { result } = await client.simulateContract({ ...deployment, address: factory });
  const id = result.toLowerCase() as Hex;
  const chainId = await client.getChainId();
  const accountId = `eip155:${chainId}:${id}`;

  async function signMessage(message: string): Promise<Uint8Array> {
    const signature = await owner.signMessage({ message });
    if (await client.getCode({ address: id })) return hexToBytes(signature);
    const data = encodeFunctionData(deployment);
    return serializeErc6492Signature({ address: factory, data, signature, to: "bytes" });
  }

  async function send(to: Hex, data: Hex): Promise<void> {
    await client.waitForTransactionReceipt({ hash: await client.sendTransaction({ to, data }) });
  }

  return {
    id,
    accountId,
    chainId,
    member: { ethereumAddress: id },
    signMessage,
    async sign(text) {
      const signature = await signMessage(text);
      return { erc6492: { accountId, signature, blockNumber: await client.getBlockNumber() } };
    },
    deploy: () => send(factory, encodeFunctionData(deployment)),
    setOwner: (next) =>
      send(id, encodeFunctionData({ abi, functionName: "setOwner", args: [next] })),
  };
}
