import type { OpenRpcMethod } from "@postern/rpc";
import { signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { type Catalogue, search, shortName } from "../catalogue.ts";
import { Icon } from "../parts/icon.tsx";
import { linkTo, route } from "../route.ts";
import { Trial } from "./trial.ts";

const query = signal("");

export function MethodList({ catalogue }: { catalogue: Catalogue }) {
  const list = useRef<HTMLElement>(null);
  const filter = useRef<HTMLInputElement>(null);
  const services = search(catalogue, query.value);
  const shown = services.flatMap(({ methods }) => methods);
  // The list is one stop for Tab; arrow keys move within it.
  const tabStop = shown.find(({ name }) => name === route.value.method) ?? shown[0];

  useEffect(() => {
    const focusFilter = (event: KeyboardEvent) => {
      const isTyping = (event.target as Element).closest("input, textarea, dialog");
      if (event.key !== "/" || isTyping || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      filter.current?.focus();
      filter.current?.select();
    };
    addEventListener("keydown", focusFilter);
    return () => removeEventListener("keydown", focusFilter);
  }, []);

  useEffect(() => {
    list.current?.querySelector("[aria-current=page]")?.scrollIntoView({ block: "nearest" });
  }, [route.value.method]);

  function onKeyDown(event: KeyboardEvent): void {
    const stops = [...(list.current?.querySelectorAll<HTMLElement>("input, a") ?? [])];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
    else if (event.key === "Enter" && event.target === filter.current) stops[1]?.click();
    else return;
    event.preventDefault();
  }

  return (
    <nav class="method-list" aria-label="Methods" ref={list} onKeyDown={onKeyDown}>
      <div class="filter">
        <Icon name="search" />
        <input
          ref={filter}
          type="search"
          aria-label="Filter methods"
          aria-keyshortcuts="/"
          placeholder="Filter methods"
          autocapitalize="off"
          spellcheck={false}
          value={query}
          onInput={({ currentTarget }) => {
            query.value = currentTarget.value;
          }}
        />
        <kbd class="wide-only">/</kbd>
      </div>
      <div class="method-groups">
        {services.map(({ name, methods }) => (
          <div key={name}>
            <h2>{name}</h2>
            <ul>
              {methods.map((method) => (
                <MethodLink key={method.name} method={method} isTabStop={method === tabStop} />
              ))}
            </ul>
          </div>
        ))}
        {shown.length === 0 && (
          <p class="placeholder" role="status">
            No method matches “{query}”.
          </p>
        )}
      </div>
    </nav>
  );
}

function MethodLink({ method, isTabStop }: { method: OpenRpcMethod; isTabStop: boolean }) {
  const trial = method["x-subscription"] && Trial.of(method);
  return (
    <li>
      <a
        href={linkTo("Explore", method.name)}
        title={method.name}
        tabIndex={isTabStop ? 0 : -1}
        aria-current={method.name === route.value.method && "page"}
      >
        <span>{shortName(method)}</span>
        {trial?.state.value === "live" && (
          <span class="badge good">
            <span class="dot good" /> {trial.items.value[0]?.number ?? "live"}
          </span>
        )}
      </a>
    </li>
  );
}
