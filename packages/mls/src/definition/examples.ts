const stored = { id: "1", createdNs: "1767225600000000000" };

export const groupId = "0x000102030405060708090a0b0c0d0e0f";
export const installationKey = `0x${"11".repeat(32)}`;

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

export const keyPackage = "0x0001";
