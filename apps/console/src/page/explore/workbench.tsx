import { isRecord } from "@postern/rpc";
import { signal } from "@preact/signals";
import { serviceOf, shortName } from "../catalogue.ts";
import { apiKey, client, gatewayUrl } from "../gateway.ts";
import { Code, highlight } from "../parts/code.tsx";
import { CopyButton } from "../parts/copy-button.tsx";
import { Icon } from "../parts/icon.tsx";
import { Segments } from "../parts/segments.tsx";
import { Failure } from "../parts/task.tsx";
import { Answer, Items } from "./answer.tsx";
import type { Params } from "./params.ts";
import { asCommand, asCurl, asTypeScript } from "./snippets.ts";
import type { Trial } from "./trial.ts";

const writers = { curl: asCurl, TypeScript: asTypeScript, postern: asCommand };
type Language = keyof typeof writers;
const preferredLanguage = signal<Language>("curl");

export function Workbench({ trial }: { trial: Trial }) {
  const reading = trial.reading.value;
  return (
    <div class="workbench">
      <Editor trial={trial} fault={"fault" in reading ? reading.fault : undefined} />
      {trial.isSubscription ? <Items trial={trial} /> : <Answer trial={trial} />}
      {"params" in reading && <Snippet trial={trial} params={reading.params} />}
    </div>
  );
}

function Editor({ trial, fault }: { trial: Trial; fault: string | undefined }) {
  const { text, state, example } = trial;
  const isLive = state.value === "live";
  return (
    <section class="panel">
      <div class="panel-head">
        <h2>Request</h2>
        {text.value !== example && (
          <button
            type="button"
            class="button quiet"
            onClick={() => {
              text.value = example;
            }}
          >
            Reset
          </button>
        )}
        <button
          type="button"
          class={isLive ? "button" : "button primary"}
          title="Ctrl+Enter or ⌘+Enter"
          aria-keyshortcuts="Control+Enter Meta+Enter"
          aria-busy={state.value === "waiting"}
          aria-disabled={fault !== undefined && !isLive}
          onClick={() => trial.toggle()}
        >
          <Icon name={isLive ? "stop" : "play"} />
          {isLive ? "Stop" : trial.isSubscription ? "Subscribe" : "Run"}
        </button>
      </div>
      {/* The textarea is transparent, over a coloured copy that also gives it its height. */}
      <div class="editor">
        <pre aria-hidden="true">{highlight(`${text.value}\n`)}</pre>
        <textarea
          aria-label="Params, as JSON"
          aria-invalid={fault !== undefined}
          autocapitalize="off"
          autocomplete="off"
          spellcheck={false}
          value={text.value}
          onInput={({ currentTarget }) => {
            text.value = currentTarget.value;
          }}
        />
      </div>
      <Failure message={fault} />
    </section>
  );
}

function Snippet({ trial, params }: { trial: Trial; params: Params }) {
  const { method, isSubscription } = trial;
  // curl cannot hold a WebSocket open.
  const languages: [Language, ...Language[]] = isSubscription
    ? ["TypeScript", "postern"]
    : ["curl", "TypeScript", "postern"];
  const language = languages.find((each) => each === preferredLanguage.value) ?? languages[0];
  const [namespace, key] = [serviceOf(method).name, shortName(method)];
  const stubs: unknown = Reflect.get(client.value, namespace);
  const text = writers[language]({
    url: gatewayUrl,
    method: method.name,
    params,
    isSubscription,
    needsKey: apiKey.value !== undefined,
    stub: isRecord(stubs) && Object.hasOwn(stubs, key) ? `${namespace}.${key}` : undefined,
  });
  return (
    <section class="panel">
      <div class="panel-head">
        <Segments
          label="Language"
          choices={languages}
          chosen={language}
          onChoose={(chosen) => {
            preferredLanguage.value = chosen;
          }}
        />
        <CopyButton text={text} label={`Copy as ${language}`} />
      </div>
      <Code text={text} label="Snippet" />
    </section>
  );
}
