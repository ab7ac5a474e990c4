import { didYouMean } from "@postern/rpc";
import type { Catalogue } from "../catalogue.ts";
import { Empty } from "../parts/empty.tsx";
import { linkTo, route } from "../route.ts";
import { MethodList } from "./method-list.tsx";
import { MethodPage } from "./method-page.tsx";
import { Overview } from "./overview.tsx";

export function Explore({ catalogue }: { catalogue: Catalogue }) {
  const { method: name } = route.value;
  return (
    <div class={`explore ${name ? "has-method" : ""}`}>
      <MethodList catalogue={catalogue} />
      <div class="pane" key={name}>
        {name ? <Chosen catalogue={catalogue} name={name} /> : <Overview catalogue={catalogue} />}
      </div>
    </div>
  );
}

function Chosen({ catalogue, name }: { catalogue: Catalogue; name: string }) {
  const method = catalogue.methods.get(name);
  if (method) return <MethodPage catalogue={catalogue} method={method} />;
  return (
    <Empty icon="search" title="No such method here">
      <p>
        This gateway does not mount <code>{name}</code>
        {didYouMean(name, [...catalogue.methods.keys()]) || "."}
      </p>
      <a class="button" href={linkTo("Explore")}>
        See what it does mount
      </a>
    </Empty>
  );
}
