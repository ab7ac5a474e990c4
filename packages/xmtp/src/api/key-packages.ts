import type { HandlerContext, ServiceImpl } from "@connectrpc/connect";
import type { MlsApi, UploadKeyPackageRequest } from "../gen/mls_pb.ts";
import { mls } from "../grpc/call.ts";
import { Rejection } from "../grpc/status.ts";
import { isTopic, lookUp } from "./lookup.ts";

export const keyPackages = {
  async uploadKeyPackage(request, context) {
    await upload(request, context);
    return {};
  },

  registerInstallation: upload,

  async fetchKeyPackages({ installationKeys }, context) {
    const found = await lookUp(installationKeys, isTopic, async (installationKeys) => {
      return (await mls(context).fetchKeyPackages({ installationKeys })).keyPackages;
    });
    return { keyPackages: found.map((data) => (data ? { data } : {})) };
  },
} satisfies Partial<ServiceImpl<typeof MlsApi>>;

function upload({ keyPackage }: UploadKeyPackageRequest, context: HandlerContext) {
  if (!keyPackage) throw new Rejection("no key package");
  if (keyPackage.data.length === 0) throw new Rejection("invalid identity: empty key package");
  return mls(context).uploadKeyPackage({ keyPackage: keyPackage.data });
}
