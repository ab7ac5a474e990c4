import { conversationAbi } from "@postern/chain";
import { listEndpoints } from "@postern/rpc";
import { outage } from "@postern/testing/node-proxy";
import { encodeFunctionData, zeroAddress, zeroHash } from "viem";
import { expect, test } from "vitest";
import { ethService } from "../src/definition.ts";
import { useEthGateway } from "./fixture.ts";

const gateway = useEthGateway();

async function post(url, method, params) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  return (
    await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body })
  ).json();
}

const viaGateway = (method, params) => post(gateway.server.url, method, params);
const direct = (method, params) => post(gateway.anvil.url, method, params);

const methods = listEndpoints(ethService).filter(({ endpoint }) => endpoint.kind === "method");

test.each(methods.map(({ name, endpoint }) => [name, endpoint]))(
  "%s reaches the node with its params, and answers as the node does",
  async (method, endpoint) => {
    const params = Object.values(endpoint.example.params);
    let nodeAnswer;
    gateway.proxy.calls.length = 0;
    gateway.proxy.intercept = async (_, forward) => {
      nodeAnswer = await forward();
      return nodeAnswer;
    };
    const answer = await viaGateway(method, params);
    expect(gateway.proxy.calls).toContainEqual({ method, params });
    expect(answer).toEqual({ ...nodeAnswer, id: 1 });
    expect([-32601, -32602]).not.toContain(answer.error?.code);
  },
);

test.each([
  "eth_sendTransaction",
  "eth_sendUnsignedTransaction",
  "eth_sign",
  "eth_signTransaction",
  "eth_signTypedData_v4",
  "eth_accounts",
  "eth_SendTransaction",
  "personal_sign",
  "anvil_setBalance",
  "hardhat_setBalance",
  "evm_mine",
  "debug_traceTransaction",
  "admin_nodeInfo",
  "miner_start",
  "txpool_content",
  "eth_constructor",
])("%s is -32601, and never reaches the node", async (method) => {
  gateway.proxy.calls.length = 0;
  expect((await viaGateway(method, [])).error.code).toBe(-32601);
  await expect(gateway.client.request(method, [])).rejects.toMatchObject({ code: -32601 });
  expect(gateway.proxy.calls).toEqual([]);
});

test("a revert, and a param that the node dislikes, keep the node's code, message and data", async () => {
  const args = [zeroHash, "0x", zeroAddress, 27, zeroHash, zeroHash];
  const data = encodeFunctionData({
    abi: conversationAbi,
    functionName: "sendMessageSigned",
    args,
  });
  const params = [{ to: gateway.anvil.conversationContract, data }, "latest"];
  const reverted = await viaGateway("eth_call", params);
  expect(reverted.error).toMatchObject({ code: 3, data: expect.stringMatching(/^0x86a9f750/) });
  expect(reverted).toEqual(await direct("eth_call", params));
  expect(await viaGateway("eth_getBalance", ["nobody"])).toEqual(
    await direct("eth_getBalance", ["nobody"]),
  );
});

test("an outage is a retryable error with no trace of the node's URL", async () => {
  gateway.proxy.intercept = outage;
  expect((await viaGateway("eth_blockNumber")).error).toEqual({
    code: -32002,
    message: "The chain is out of reach; try again shortly",
    data: { reason: "unavailable", retryable: true },
  });
});
