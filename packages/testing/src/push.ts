import { createDecipheriv, createECDH, hkdfSync, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { ed25519ph } from "@noble/curves/ed25519.js";
import type { Client } from "@postern/client";
import {
  type PushNotification,
  type Registration,
  registerText,
  unregisterText,
} from "@postern/push/definition";

export interface PushRequest {
  path: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Endpoint {
  requests: PushRequest[];
  /** Replace it to refuse, redirect or hang. */
  answer(response: ServerResponse, request: PushRequest): unknown;
}

export type PushReceiver = Awaited<ReturnType<typeof startPushReceiver>>;

/** Stands on loopback where a browser's push service, or an operator's webhook, would. */
export async function startPushReceiver() {
  const endpoints = new Map<string, Endpoint>();
  const server = createServer(async (incoming, response) => {
    const body = await buffer(incoming).catch(() => undefined);
    const { url: path = "", headers } = incoming;
    const endpoint = endpoints.get(path);
    if (!body || !endpoint) return void response.writeHead(404).end();
    endpoint.requests.push({ path, headers, body });
    endpoint.answer(response, { path, headers, body });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  function endpoint() {
    const path = `/${randomBytes(12).toString("hex")}`;
    const made: Endpoint = { requests: [], answer: (response) => response.writeHead(201).end() };
    endpoints.set(path, made);
    return Object.assign(made, { url: origin + path });
  }

  /** An endpoint with a browser's keys. */
  function browser() {
    const made = endpoint();
    const [curve, auth] = [createECDH("prime256v1"), randomBytes(16)];
    const keys = { p256dh: curve.generateKeys("base64url"), auth: auth.toString("base64url") };
    const opened: PushNotification[] = [];
    const open = ({ body }: PushRequest): PushNotification =>
      JSON.parse(decrypt(body, curve, auth));
    return Object.assign(made, {
      subscription: { endpoint: made.url, keys },
      open,
      /** Every request so far, decrypted. */
      notifications(): PushNotification[] {
        for (const request of made.requests.slice(opened.length)) opened.push(open(request));
        return [...opened];
      },
    });
  }

  async function close() {
    server.closeAllConnections();
    await once(server.close(), "close");
  }
  return { origin, endpoint, browser, close };
}

/** RFC 8291, apart from the library that encrypts, so that the two cannot share a mistake. */
function decrypt(body: Buffer, curve: ReturnType<typeof createECDH>, auth: Buffer): string {
  const [salt, senderKey, record] = [
    body.subarray(0, 16),
    body.subarray(21, 86),
    body.subarray(86),
  ];
  const derive = (secret: Buffer, salt: Buffer, info: Buffer | string, length: number) =>
    Buffer.from(hkdfSync("sha256", secret, salt, info, length));
  const info = Buffer.concat([Buffer.from("WebPush: info\0"), curve.getPublicKey(), senderKey]);
  const secret = derive(curve.computeSecret(senderKey), auth, info, 32);
  const decipher = createDecipheriv(
    "aes-128-gcm",
    derive(secret, salt, "Content-Encoding: aes128gcm\0", 16),
    derive(secret, salt, "Content-Encoding: nonce\0", 12),
  ).setAuthTag(record.subarray(-16));
  const padded = Buffer.concat([decipher.update(record.subarray(0, -16)), decipher.final()]);
  return padded.subarray(0, padded.lastIndexOf(2)).toString();
}

/** A new installation key, and the signed params of its requests to this client's service. */
export async function pushRegistrant(client: Client) {
  const { secretKey, publicKey: installationKey } = ed25519ph.keygen();
  const { serviceId } = await client.push.getInfo();
  const context = Buffer.from("PUBLIC SIGNATURE CONTEXT");
  const sign = (text: string) => ed25519ph.sign(Buffer.from(text), secretKey, { context });
  let last = 0;
  const next = () => {
    last = Math.max(Date.now(), last + 1);
    return { installationKey, version: BigInt(last) };
  };
  return {
    installationKey,
    registration(fields: Partial<Registration> & { version?: bigint }) {
      const params = { ...next(), groups: [], ...fields };
      return { ...params, signature: sign(registerText({ ...params, serviceId })) };
    },
    unregistration() {
      const params = next();
      return { ...params, signature: sign(unregisterText({ ...params, serviceId })) };
    },
  };
}
