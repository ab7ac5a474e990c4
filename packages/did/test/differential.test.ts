import { testAccount } from "@postern/testing/chain";
import { Resolver } from "did-resolver";
import { JsonRpcProvider } from "ethers";
import { getResolver } from "ethr-did-resolver";
import fc from "fast-check";
import { stringToHex, zeroAddress } from "viem";
import { expect, test, vi } from "vitest";
import { label, useDidGateway } from "./fixture.ts";

const gateway = useDidGateway();
const people = ["bob", "carol"].map(testAccount);

// Version 11 predates the rules for Secp256k1, Ed25519 and X25519 keys, for numbering malformed
// names, and for taking a revoked key out of `keyAgreement`. Everything else here is shared.
const attribute = fc.oneof(
  fc.tuple(
    fc
      .constantFrom(
        "did/pub/Bls/veriKey",
        "did/pub/Bls/sigAuth/base58",
        "did/pub/Bls/enc/base64",
        "did/pub/Bls/sigAuth/other",
        "app/own",
      )
      .map(label),
    fc.constantFrom("0x00ff10", "0x"),
  ),
  fc.tuple(
    fc.constantFrom(label("did/svc/Inbox"), label("did/svc/Hub"), `0x${"fe".repeat(32)}`),
    fc.constantFrom(stringToHex("https://a.example"), stringToHex('{"a":[1]}'), "0xc3"),
  ),
);
const delegate = fc.tuple(
  fc.constantFrom("veriKey", "sigAuth", "other").map(label),
  fc.constantFrom(...people.map(({ address }) => address)),
);
const validity = fc.constantFrom(0, 15, 40, 10 ** 9, 2n ** 200n);

const weighted = (weight, arbitrary) => ({ weight, arbitrary });
const change = fc.oneof(
  weighted(
    16,
    fc.tuple(attribute, validity).map((args) => ["setAttribute", ...args.flat()]),
  ),
  weighted(
    8,
    attribute.map((args) => ["revokeAttribute", ...args]),
  ),
  weighted(
    10,
    fc.tuple(delegate, validity).map((args) => ["addDelegate", ...args.flat()]),
  ),
  weighted(
    6,
    delegate.map((args) => ["revokeDelegate", ...args]),
  ),
  weighted(
    3,
    fc.constantFrom(...people).map((owner) => ["handTo", owner]),
  ),
  weighted(1, fc.constant(["changeOwner", zeroAddress])),
);
const history = fc.array(fc.array(change, { minLength: 1, maxLength: 4 }), {
  minLength: 3,
  maxLength: 6,
});

function shared({ didDocument, didDocumentMetadata, didResolutionMetadata }) {
  const { "@context": _, keyAgreement = [], ...rest } = didDocument;
  const live = keyAgreement.filter((id) =>
    rest.verificationMethod.some((method) => method.id === id),
  );
  return { ...rest, keyAgreement: live.sort(), didDocumentMetadata, didResolutionMetadata };
}

test("random histories resolve as ethr-did-resolver 11 has them, at every version", async ({
  onTestFinished,
}) => {
  const { anvil } = gateway;
  const provider = new JsonRpcProvider(anvil.url, 31337, {
    staticNetwork: true,
    batchMaxCount: 1,
    cacheTimeout: -1,
  });
  const reference = new Resolver(
    getResolver({ networks: [{ chainId: 31337, registry: anvil.didRegistry, provider }] }),
  );
  const { did: service } = await gateway.serve({ now: () => Date.now() });
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => {
    vi.useRealTimers();
    provider.destroy();
  });
  let time = Number((await anvil.client.getBlock()).timestamp);
  const seen = { entries: 0, deactivated: 0 };

  const resolvesAlike = async (blocks) => {
    const identity = await gateway.newIdentity();
    const versions = [await anvil.client.getBlockNumber()];
    for (const changes of blocks) {
      time += 10;
      await anvil.client.setNextBlockTimestamp({ timestamp: BigInt(time) });
      await anvil.inOneBlock(async () => {
        for (const [name, ...args] of changes) {
          await (name === "handTo" ? identity.handTo(...args) : identity.write(name, ...args));
        }
      });
      versions.push(await anvil.client.getBlockNumber());
      // Resolving as it grows puts the cache's updates under test too.
      await service.resolveDid({ did: identity.did });
    }

    vi.setSystemTime(1000 * (time + 1));
    for (const did of [
      identity.did,
      ...versions.map((block) => `${identity.did}?versionId=${block}`),
    ]) {
      const ours = await service.resolveDid({ did });
      expect(shared(ours)).toEqual(shared(await reference.resolve(did)));
      seen.entries += ours.didDocument.verificationMethod.slice(1).length;
      seen.deactivated += Number(ours.didDocumentMetadata.deactivated ?? 0);
    }
  };

  await fc.assert(fc.asyncProperty(history, resolvesAlike), {
    seed: 1056,
    numRuns: 12,
    endOnFailure: true,
  });
  expect(seen.entries).toBeGreaterThan(50);
  expect(seen.deactivated).toBeGreaterThan(0);
});
