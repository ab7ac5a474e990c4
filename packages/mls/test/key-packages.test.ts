import { databaseKinds } from "@postern/testing/database";
import { keyPackage, randomId, tls } from "@postern/testing/mls";
import { describe, expect, test } from "vitest";
import { mlsForTest, refusal, useMls } from "./harness.ts";

const dayMs = 86_400_000;

describe.each(databaseKinds)("key packages on %s", (kind) => {
  const suite = useMls(kind);
  const upload = ({ bytes }) => suite.mls.uploadKeyPackage({ keyPackage: bytes });
  const fetchAll = async (...installationKeys) =>
    (await suite.mls.fetchKeyPackages({ installationKeys })).keyPackages;
  const history = async (installationKey) =>
    (await suite.mls.getKeyPackageHistory({ installationKey })).keyPackages;

  test("a fetch answers each position, with null for an unknown key", async () => {
    const [a, b] = [keyPackage(), keyPackage()];
    expect(await upload(a)).toEqual({ installationKey: a.installationKey });
    await upload(b);

    const unknown = Uint8Array.of(0, 0x5c, 0x22);
    expect(
      await fetchAll(b.installationKey, unknown, a.installationKey, b.installationKey),
    ).toStrictEqual([b.bytes, null, a.bytes, b.bytes]);
    expect(await fetchAll()).toEqual([]);
    expect(await fetchAll(...Array(100).fill(a.installationKey))).toEqual(Array(100).fill(a.bytes));
    expect(await history(unknown)).toEqual([]);
  });

  test("the last upload is current, and replaying an older one changes nothing", async () => {
    const secretKey = randomId(32);
    const [older, newer] = [keyPackage({ secretKey }), keyPackage({ secretKey })];
    for (const each of [older, newer, older, newer]) await upload(each);
    await upload(older);

    expect(await fetchAll(older.installationKey)).toEqual([newer.bytes]);
    expect(await history(older.installationKey)).toEqual([older.bytes, newer.bytes]);
  });

  test("concurrent uploads share a transaction, and the history ends with the current one", async () => {
    const commits = [];
    const mls = await mlsForTest({ database: suite.database, onCommit: (c) => commits.push(c) });
    const secretKey = randomId(32);
    const [a, b, c] = [1, 2, 3].map(() => keyPackage({ secretKey }));
    await Promise.all([a, b, c, a].map(({ bytes }) => mls.uploadKeyPackage({ keyPackage: bytes })));

    expect(commits).toMatchObject([{ table: "key_packages", calls: 4 }]);
    expect(await history(a.installationKey)).toEqual([a.bytes, b.bytes, c.bytes]);
    expect(await fetchAll(a.installationKey)).toEqual([c.bytes]);
  });

  const flipLastBit = (bytes) => Uint8Array.of(...bytes.subarray(0, -1), bytes.at(-1) ^ 1);
  test.each([
    ["a forged leaf", { fields: { leafSignature: tls.vector(randomId(64)) } }, /leaf node sig/],
    ["a forged signature", { spoil: flipLastBit }, /key package signature/],
    ["no last byte", { spoil: (bytes) => bytes.subarray(0, -1) }, /signature/],
    ["a bad credential", { fields: { credential: tls.join(tls.u16(2), tls.vector()) } }, /cred/],
    ["a past lifetime", { now: Date.now() - 85 * dayMs }, /expired/],
    ["a future lifetime", { now: Date.now() + dayMs }, /not valid for another/],
  ])("a package with %s is refused", async (name, { spoil = (x) => x, ...options }, message) => {
    const { bytes, installationKey } = keyPackage(options);
    const reason = name.endsWith("lifetime") ? "key_package_not_current" : "invalid_key_package";
    await expect(upload({ bytes: spoil(bytes) })).rejects.toMatchObject(refusal(reason, message));
    expect(await fetchAll(installationKey)).toEqual([null]);
  });

  test("a package that never expires is stored", async () => {
    const lifetime = tls.join(tls.u8(1), tls.u64(0), tls.u64(2n ** 64n - 1n));
    const forever = keyPackage({ fields: { source: lifetime } });
    await upload(forever);
    expect(await fetchAll(forever.installationKey)).toEqual([forever.bytes]);
  });

  test("past the byte budget, a fetch is refused and a history drops its oldest", async () => {
    const secretKey = randomId(32);
    const [a, b, c] = [1, 2, 3].map(() => keyPackage({ secretKey }));
    for (const each of [a, b, c]) await upload(each);
    const limits = { maxPageBytes: a.bytes.length * 2 };
    const mls = await mlsForTest({ database: suite.database, limits });
    const { installationKey } = a;

    expect(await mls.getKeyPackageHistory({ installationKey })).toEqual({
      keyPackages: [b.bytes, c.bytes],
    });
    await expect(
      mls.fetchKeyPackages({ installationKeys: Array(3).fill(installationKey) }),
    ).rejects.toMatchObject(refusal("lookup_too_large"));
  });
});
