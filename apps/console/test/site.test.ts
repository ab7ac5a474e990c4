import { startTestGateway } from "@postern/testing/gateway";
import { expect, test } from "vitest";

const asBrowser = { headers: { accept: "text/html" } };

test("the page comes with a policy that allows nothing inline or from outside", async () => {
  await using gateway = await startTestGateway({ services: ["mls"], console: true });
  const response = await fetch(gateway.url, asBrowser);
  expect(await response.text()).toContain("<title>Postern</title>");
  const policy = response.headers.get("content-security-policy");
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|https?:|\*/);
});

test("it can be turned off", async () => {
  await using gateway = await startTestGateway({ services: ["mls"], console: false });
  expect(await (await fetch(gateway.url, asBrowser)).text()).not.toContain("<title>");
});
