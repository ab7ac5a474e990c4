const stored = { id: "1", createdNs: "1767225600000000000" };

export const groupId = "0x000102030405060708090a0b0c0d0e0f";
export const installationKey = "0x06371311a0e805966c12174ee0cec56e255d93e08af6c99c9d90825e430a454e";

/** An application PrivateMessage at epoch 1, with a few bytes in place of its ciphertext. */
export const groupMessageData = `0x0001000210${groupId.slice(2)}0000000000000001010004a1a2a3a404c1c2c3c4`;

export const groupReceipt = { ...stored, groupId, duplicate: false };

export const groupMessage = {
  ...stored,
  groupId,
  data: groupMessageData,
  senderHmac: "0x",
  shouldPush: true,
  isCommit: false,
};

export const welcomeInput = {
  kind: "welcome",
  installationKey,
  data: "0xc1c2c3c4",
  hpkePublicKey: `0x${"22".repeat(32)}`,
  wrapperAlgorithm: "curve25519",
} as const;

export const welcomeReceipt = { ...stored, installationKey, duplicate: false };
export const welcome = { ...stored, ...welcomeInput, welcomeMetadata: "0x" };

export const commitLogInput = {
  groupId,
  entry: "0xe1e2e3e4",
  signature: { bytes: `0x${"33".repeat(64)}`, publicKey: `0x${"44".repeat(32)}` },
};

export const commitLogEntry = { ...stored, ...commitLogInput };

/** Signed by `installationKey`, and valid until 2100. Nobody holds its HPKE secrets. */
export const keyPackage = [
  "0x",
  "0001000320b5f4e2b88316d753ae06ecf6f6d05efbfe0534cb7d081abe5509ab1d3b74e32520d46c8a3b05605910",
  "7acd34aebbccde2e8de5317f6d47600f8993bcb9902250bd2006371311a0e805966c12174ee0cec56e255d93e08a",
  "f6c99c9d90825e430a454e000140420a403030303030303030303030303030303030303030303030303030303030",
  "303030303030303030303030303030303030303030303030303030303030303030303002000102000302000a0002",
  "000101000000000000000000000000f4865700004040923ce95040a6370435984388bb4c6e3105404f67d205671b",
  "145ec6c7da735d2773ca348fbf5704d3580b1a5e7b0c37dd54f0811a8178b5faf11e16d569a82c0803000a004040",
  "0917ab7abc1bab493191d0b7e07b0da4a75af3ed23a735fe075b4db35198d4745d0fdca981508b6e08e62d81917f",
  "172c9adfb013012fac140702e5e9c4c21a06",
].join("");
