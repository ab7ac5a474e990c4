import type { OpenRpcDocument, OpenRpcError, OpenRpcMethod } from "@postern/rpc";

export interface ServiceEntry {
  name: string;
  description: string;
  methods: OpenRpcMethod[];
}

/** An OpenRPC document, arranged for reading. */
export interface Catalogue {
  version: string;
  services: ServiceEntry[];
  methods: Map<string, OpenRpcMethod>;
  commonErrors: OpenRpcError[];
}

export function toCatalogue({ info, methods, components }: OpenRpcDocument): Catalogue {
  const services = new Map<string, ServiceEntry>();
  for (const method of methods) {
    const { name, description } = serviceOf(method);
    const service = services.get(name) ?? { name, description, methods: [] };
    services.set(name, service);
    service.methods.push(method);
  }
  return {
    version: info.version,
    services: [...services.values()],
    methods: new Map(methods.map((method) => [method.name, method])),
    commonErrors: Object.values(components.errors),
  };
}

export function serviceOf({ tags }: OpenRpcMethod): { name: string; description: string } {
  return tags[0] ?? { name: "other", description: "" };
}

/** `queryGroupMessages` for `mls_queryGroupMessages`. A name with no such prefix stays whole. */
export function shortName(method: OpenRpcMethod): string {
  const prefix = `${serviceOf(method).name}_`;
  return method.name.startsWith(prefix) ? method.name.slice(prefix.length) : method.name;
}

/** The methods whose names hold every word of `query`, or failing that, whose descriptions do. */
export function search({ services }: Catalogue, query: string): ServiceEntry[] {
  const words = query.toLowerCase().split(/\s+/);
  const matching = (textOf: (method: OpenRpcMethod) => string) =>
    services
      .map((service) => ({
        ...service,
        methods: service.methods.filter((method) =>
          words.every((word) => textOf(method).toLowerCase().includes(word)),
        ),
      }))
      .filter(({ methods }) => methods.length > 0);
  const byName = matching(({ name }) => name);
  return byName.length > 0 ? byName : matching(({ name, description }) => `${name} ${description}`);
}
