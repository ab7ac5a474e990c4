import type { Catalogue } from "../catalogue.ts";
import { plural } from "../format.ts";
import { apiKey, gatewayUrl } from "../gateway.ts";
import { Code, Prose } from "../parts/code.tsx";
import { CopyButton } from "../parts/copy-button.tsx";
import { linkTo } from "../route.ts";
import { asCurl } from "./snippets.ts";

export function Overview({ catalogue: { services, methods } }: { catalogue: Catalogue }) {
  const curl = asCurl({
    url: gatewayUrl,
    method: "rpc_methods",
    params: {},
    needsKey: apiKey.value !== undefined,
  });
  return (
    <div class="page overview">
      <header>
        <h1>{plural(methods.size, "method")}, one endpoint</h1>
        <p class="lead">
          Everything that this gateway serves, in its own words. Open a method to read it, edit its
          example and run it.
        </p>
      </header>
      <ul class="cards">
        {services.map(({ name, description, methods }) => (
          <li key={name}>
            <a class="card" href={linkTo("Explore", methods[0]?.name)}>
              <span class="card-title">
                <code>{name}</code>
                <span class="hint">{plural(methods.length, "method")}</span>
              </span>
              <span class="hint">
                <Prose text={description} />
              </span>
            </a>
          </li>
        ))}
      </ul>
      <section class="panel">
        <div class="panel-head">
          <h2>From a terminal</h2>
          <CopyButton text={curl} label="Copy as curl" />
        </div>
        <Code text={curl} label="curl" />
      </section>
    </div>
  );
}
