import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "@postern/client";
import { createRegistration } from "@postern/testing/identity";
import { groupMessage, randomGroupId } from "@postern/testing/mls";
import {
  callRoughly,
  firstField,
  grpcCall,
  jsonCall,
  type RoughCall,
} from "@postern/testing/rough";
import { type GatewayProcess, spawnGateway } from "@postern/testing/spawn";
import { peakResidentKb, type Scenario } from "../lab.ts";
import { storeWorstData, worstCalls } from "../load/worst-calls.ts";
import { repeat, timeMs } from "../measure.ts";

const mebibyte = 1024 * 1024;
/** How long each kind of call is kept up. */
const pressMs = Number(process.env.BENCH_PRESS_MS ?? 1500);
const only = new RegExp(process.env.BENCH_ONLY ?? "");
/** The kernel's own record, which no sampling can miss. */
const reportPeak = `data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))`;

type Attack = { name: string; calls: Omit<RoughCall, "from">[] };

/** Every method's worst legal call, and some illegal ones, against a small heap and budget. */
export const greedyCallers: Scenario = async function* (lab) {
  const { url, sql } = await lab.database();
  const flags = [
    `--database-url=${url}`,
    `--data-dir=${lab.folder()}`,
    "--max-queued-bytes=64MiB",
    "--trusted-proxies=127.0.0.1",
  ];
  const gateway = await spawnGateway(flags, {
    nodeArgs: ["--max-old-space-size=512", "--import", reportPeak],
  });
  lab.onEnd(() => gateway.stop());
  const client = createClient({ url: gateway.url, retries: 0 });
  lab.onEnd(() => client.close());

  const document = await client.rpc.discover();
  await client.identity.publishIdentityUpdate({ update: (await createRegistration()).update });
  const { groupId, installationKey } = await storeWorstData(sql, document);
  const upload = await fetch(`${gateway.xmtp.historyUrl}/upload`, {
    method: "POST",
    body: Buffer.alloc(30 * mebibyte),
  });
  const download = { target: `GET /files/${await upload.text()}`, body: Buffer.alloc(0) };

  function* attacks(): Generator<Attack> {
    for (const { method, params, isSubscription } of worstCalls(document)) {
      const call = jsonCall({ jsonrpc: "2.0", id: 1, method, params });
      yield {
        name: method,
        calls: everyManner(call, isSubscription ? ["websocket"] : ["websocket", "http"]),
      };
    }
    const large = () =>
      firstField(firstField(groupMessage(randomGroupId(), { payload: Buffer.alloc(4_150_000) })));
    for (const [method, message] of Object.entries({
      QueryGroupMessages: firstField(groupId),
      QueryWelcomeMessages: firstField(installationKey),
      FetchKeyPackages: firstField(...repeat(10_000, () => installationKey)),
      BatchQueryCommitLog: firstField(...repeat(20, () => firstField(groupId))),
      SubscribeGroupMessages: firstField(firstField(groupId)),
      SubscribeWelcomeMessages: firstField(...repeat(100_000, () => firstField(randomGroupId()))),
      SendGroupMessages: firstField(...repeat(6, large)),
    })) {
      yield {
        name: `gRPC ${method}`,
        calls: everyManner(grpcCall(method, message), ["grpc", "grpc-web"]),
      };
    }
    const inboxes = repeat(1000, (at) =>
      firstField(Buffer.from((at + 1).toString(16).padStart(64, "0"))),
    );
    const { body } = grpcCall("", firstField(...inboxes));
    const target = "POST /xmtp.identity.api.v1.IdentityApi/GetIdentityUpdates";
    yield {
      name: "gRPC GetIdentityUpdates",
      calls: everyManner({ target, body }, ["grpc", "grpc-web"]),
    };
    const fields = (count: number) =>
      Object.fromEntries(repeat(count, (at) => [`f${Math.random()}${at}`, 0]));
    const page = {
      jsonrpc: "2.0",
      id: 1,
      method: "mls_queryGroupMessages",
      params: [groupId.toString("hex")],
    };
    const follow = {
      ...page,
      method: "mls_subscribeGroupMessages",
      params: [[{ groupId: page.params[0] }]],
    };
    for (const [name, request] of Object.entries({
      "a batch of pages": Array(1000).fill(page),
      "a batch of subscriptions": Array(200).fill(follow),
      "a batch of documents": Array(1000).fill({ ...page, method: "rpc.discover", params: [] }),
      "nested arrays": { ...page, params: [Array(5_000_000).fill([])] },
      "wide objects": { ...follow, params: [repeat(39, () => fields(10_000))] },
    })) {
      yield { name, calls: everyManner(jsonCall(request), ["websocket", "http"]) };
    }
    yield {
      name: "history",
      calls: [download, { target: "POST /upload", body: Buffer.alloc(8 * mebibyte) }].flatMap(
        (call) => everyManner(call, ["history"]),
      ),
    };
  }

  const worst = { pause: { name: "", ms: 0 }, wait: { name: "", ms: 0 }, queuedBytes: 0 };
  const ownGroup = randomGroupId();
  async function behaveWell() {
    await client.mls.sendGroupMessages({ messages: [{ data: groupMessage(ownGroup) }] });
    await client.mls.queryGroupMessages({ groupId: ownGroup, limit: 10 });
  }

  await readGauges(gateway);
  for (const { name, calls } of attacks()) {
    if (!only.test(name)) continue;
    const callers = calls.map((call, at) =>
      callRoughly(gateway, { ...call, from: `192.0.2.${1 + (at % 4)}` }),
    );
    let pauseMs = 0;
    let waitMs = 0;
    const sample = async () => {
      const gauges = await readGauges(gateway);
      pauseMs = Math.max(pauseMs, 1000 * gauges("nodejs_eventloop_lag_max_seconds"));
      worst.queuedBytes = Math.max(worst.queuedBytes, gauges("postern_queued_bytes"));
      return gauges;
    };
    // Most methods have no long list or large answer, and are done with in an instant.
    const isLight = calls.every(({ body }) => body.length < 2000) && /^(eth|did|rpc)_/.test(name);
    for (
      const end = performance.now() + pressMs / (isLight ? 10 : 1);
      performance.now() < end;
      await sleep(50)
    ) {
      waitMs = Math.max(waitMs, await timeMs(behaveWell));
      await sample();
    }
    for (const caller of callers) caller.hangUp();
    let gauges = await sample();
    while (
      ["queued_bytes", "calls_in_flight", "subscriptions"].some(
        (each) => gauges(`postern_${each}`) > 0,
      )
    ) {
      await sleep(100);
      gauges = await sample();
    }
    if (pauseMs > worst.pause.ms) worst.pause = { name, ms: pauseMs };
    if (waitMs > worst.wait.ms) worst.wait = { name, ms: waitMs };
    if (process.env.BENCH_VERBOSE) {
      const read = callers.reduce((sum, { received }) => sum + received, 0);
      const figures = [
        pauseMs,
        waitMs,
        gauges("process_resident_memory_bytes") / 1e6,
        peakResidentKb(gateway) * 0.001024,
        read / 1e3,
      ].map(Math.round);
      console.error(
        "%s: pause %d ms, good call %d ms, resident %d MB (peak %d), read %d kB",
        name,
        ...figures,
      );
    }
  }

  const { code, stderr } = await gateway.stop();
  if (code !== 0) throw new Error(`The gateway did not live to the end: ${stderr}`);
  console.error(`Longest pause: ${worst.pause.name}. Longest wait: ${worst.wait.name}.`);
  const peakMb = (Number(/^peak (\d+)/m.exec(stderr)?.[1]) * 1024) / 1e6;
  yield {
    label: "Greedy callers: peak resident memory",
    unit: "MB",
    ours: [peakMb],
    target: { atMost: 500 },
  };
  yield {
    label: "Greedy callers: longest event-loop pause",
    unit: "ms",
    ours: [worst.pause.ms],
    target: { atMost: 250 },
  };
  yield {
    label: "Greedy callers: slowest write and read by another",
    unit: "ms",
    ours: [worst.wait.ms],
  };
  yield {
    label: "Greedy callers: most queued bytes seen",
    unit: "MiB",
    ours: [worst.queuedBytes / mebibyte],
  };
};

/** Those that read go first, so that the work is done and not only waited for. */
function everyManner(call: Pick<RoughCall, "target" | "body">, wires: RoughCall["wire"][]) {
  const copies = call.body.length > mebibyte ? 3 : 16;
  return (["reads", "stalls", "dawdles"] as const).flatMap((manner) =>
    wires.map((wire) => ({ ...call, wire, manner, copies })),
  );
}

/** Each reading starts the event loop's record afresh. */
async function readGauges({ url }: GatewayProcess) {
  const text = await (await fetch(`${url}/metrics`)).text();
  return (name: string) => Number(new RegExp(`^${name} (.+)$`, "m").exec(text)?.[1]);
}
