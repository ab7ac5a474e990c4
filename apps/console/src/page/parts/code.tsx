import type { ComponentChildren } from "preact";
import { plural } from "../format.ts";

const token =
  /(?<string>"(?:[^"\\\n]|\\.)*"?)(?<colon>:)?|\b(?<keyword>import|from|const|await|for|of)\b|(?<![\w.])(?<literal>true|false|null|-?\d[\d.]*)(?![\w.])/g;

// A result may be many megabytes, which would take the browser minutes to lay out.
const mostColoured = 30_000;
const mostShown = 300_000;

/** Colours JSON or TypeScript. Every piece of `text` ends up in a text node. */
export function highlight(text: string): ComponentChildren[] {
  const pieces: ComponentChildren[] = [];
  let done = 0;
  for (const { index, groups = {} } of text.slice(0, mostColoured).matchAll(token)) {
    const { string, colon, keyword, literal } = groups;
    const word = string ?? keyword ?? literal ?? "";
    const kind = colon ? "name" : string ? "string" : keyword ? "keyword" : "literal";
    pieces.push(text.slice(done, index), <span class={`token-${kind}`}>{word}</span>);
    done = index + word.length;
  }
  return [...pieces, text.slice(done)];
}

export function Code({ text, label }: { text: string; label: string }) {
  const hidden = text.length - mostShown;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must do so by keyboard too
    <section class="code-box" aria-label={label} tabIndex={0}>
      <pre>{highlight(text.slice(0, mostShown))}</pre>
      {hidden > 0 && <p class="hint">Copy it to get the other {plural(hidden, "character")}.</p>}
    </section>
  );
}

/** Descriptions are plain text, with code between backticks. */
export function Prose({ text }: { text: string }) {
  return <>{text.split("`").map((part, at) => (at % 2 ? <code key={at}>{part}</code> : part))}</>;
}

export function prettyJson(value: unknown): string {
  return JSON.stringify(value ?? null, null, 2);
}
