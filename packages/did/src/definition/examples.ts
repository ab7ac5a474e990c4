const result = {
  transactionHash: "0x5fe7f977e71dba2ea1a68e21057beebb9be2ac30c6410aa38d4f3fbe41dcffd2",
  blockNumber: "3",
};

/** Each is a first change, signed for the development chain by a key of its own, so any order works. */
export const writeExamples = {
  grantInstallation: {
    params: {
      did: "0x3c08c020a202736159ce23277e3d003e6c9bb3fb",
      signature:
        "0x8e4700cdc3e16a22696b88245f377922a5c5eca000b2c4d4b85b74ae356afefb7a3745a7ffb6c001e837e1a174b8794c7f0abf877ffd1a66662aeb11946031e11b",
      installationKey: "0xcd60282da4e794f3bfcff8b1520e88fdeafc15c91670e40bea9907ae0d04bca6",
    },
    result,
  },
  revokeInstallation: {
    params: {
      did: "0x51e834fc450d71fd3e24c24381da1bac0efd57d5",
      signature:
        "0x96f915c1f5d8b662016c53d2636ac391d8d0a8eace7bdb0ed8c93687dd03eff218bcf1cd71441066e9bb4cb993654d563b644a396a745353a1c7b200e88caa411c",
      installationKey: "0xcd60282da4e794f3bfcff8b1520e88fdeafc15c91670e40bea9907ae0d04bca6",
    },
    result,
  },
  setAttribute: {
    params: {
      did: "0x5b0957c46e4453feb13817d1431afa9976709448",
      signature:
        "0x1c66c9ae9c64838ff03c804a60f7f59f272300b93c38e2c376b4a1c1f8137ab164ffc8dbc69627c5998facfd81fc19b3b99d1b0339d388de5ff78c041bf165361b",
      name: "did/svc/Inbox",
      value: "0x68747470733a2f2f696e626f782e6578616d706c65",
    },
    result,
  },
  revokeAttribute: {
    params: {
      did: "0xa2c6d1bf14d71a3aa4e25d53d16530acac8c7705",
      signature:
        "0xc78cc98f07013a50b4b94917e52e02b90fd761afa7611744ddfa711aae380bae7dbf1f6d3040ae73ee7361a99af063c4051bf07e1132d4bd657a5cc03152fb891b",
      name: "did/svc/Inbox",
      value: "0x68747470733a2f2f696e626f782e6578616d706c65",
    },
    result,
  },
  addDelegate: {
    params: {
      did: "0xfb7d18c266d8f016f9a7ea6589556a6f45d36f98",
      signature:
        "0xfce5ef3f7c7c7b0dd12b3c943f6bc0691c2341218c3c120ee1f0a991cee139263716e5b92eca34a4b2a8d732aea7e24dd9842478a180da1667dd68db9d7068c51c",
      delegateType: "sigAuth",
      delegate: "0x3c44cdddb6a900fa2b585dd299e03d12fa4293bc",
    },
    result,
  },
  revokeDelegate: {
    params: {
      did: "0x99a33c8fc399e2fa525b8188c6ddbb4c0750d95a",
      signature:
        "0x063baef2c6d294cc69ce1c3e7dcf12b0cf1935d28bc61c129a2121a8f7a8d1106e9d1f791d515554f6eb47e8eefa1da3e7da5b8d55a93253b7b04f5c441cf4791b",
      delegateType: "sigAuth",
      delegate: "0x3c44cdddb6a900fa2b585dd299e03d12fa4293bc",
    },
    result,
  },
  changeOwner: {
    params: {
      did: "0x8385652eecc185b8f018a108e31f0cc5790672cf",
      signature:
        "0x8b6f1cacd79abcec68e4ad9d14a80dc0c46cc608d24cca14fa4d831d5f9c2fc80fcf5ec11b85282add6b44779a7580fd361ab0fab3e5407d4da0fb80c56c62401b",
      newOwner: "0x3c44cdddb6a900fa2b585dd299e03d12fa4293bc",
    },
    result,
  },
};
