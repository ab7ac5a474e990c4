import "./no-eval.ts";
import { render } from "preact";
import { App } from "./app.tsx";
import { discover } from "./gateway.ts";

void discover();
render(<App />, document.getElementById("app") as HTMLElement);
