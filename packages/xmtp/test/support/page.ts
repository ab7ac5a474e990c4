import { createClient } from "@connectrpc/connect";
import { createGrpcWebTransport } from "@connectrpc/connect-web";
import { MlsApi } from "../../src/gen/mls_pb.ts";

export function connect(baseUrl) {
  return createClient(MlsApi, createGrpcWebTransport({ baseUrl }));
}
