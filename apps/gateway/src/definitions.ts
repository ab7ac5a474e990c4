import { didService } from "@postern/did/definition";
import { ethService } from "@postern/eth/definition";
import { identityService } from "@postern/identity/definition";
import { mlsService } from "@postern/mls/definition";
import { postalService } from "@postern/postal-service/definition";
import type { Service } from "@postern/rpc";
import type { Namespace } from "./plan.ts";

export const definitions: Record<Namespace, Service> = {
  did: didService,
  postalService,
  mls: mlsService,
  identity: identityService,
  eth: ethService,
};
