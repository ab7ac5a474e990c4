import { signal } from "@preact/signals";

export const views = ["Explore", "Chat", "Status"] as const;

interface Route {
  view: (typeof views)[number];
  /** In Explore, the method that is open. */
  method: string | undefined;
}

/** Routes live in the fragment, so they need nothing of the server or of a proxy before it. */
export const route = signal(readRoute());
addEventListener("hashchange", () => {
  route.value = readRoute();
});

export function linkTo(view: Route["view"], method?: string): string {
  return `#/${view.toLowerCase()}${method ? `?${new URLSearchParams({ method })}` : ""}`;
}

function readRoute(): Route {
  const [path = "", query] = location.hash.split("?");
  return {
    view: views.find((view) => linkTo(view) === path.toLowerCase()) ?? "Explore",
    method: new URLSearchParams(query).get("method") || undefined,
  };
}
