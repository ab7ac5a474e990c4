import { RpcError } from "@postern/rpc";
import { formatTime, messageOf, plural } from "../format.ts";
import { Code, highlight, prettyJson } from "../parts/code.tsx";
import { CopyButton } from "../parts/copy-button.tsx";
import { Failure } from "../parts/task.tsx";
import { keptItems, type Trial } from "./trial.ts";

export function Answer({ trial }: { trial: Trial }) {
  const outcome = trial.outcome.value;
  const result = outcome && "result" in outcome ? prettyJson(outcome.result) : undefined;
  return (
    <section class="panel">
      <div class="panel-head">
        <h2>Response</h2>
        <span class="row hint" role="status">
          {outcome && (
            <>
              {result ? (
                <span class="badge good">result</span>
              ) : (
                <span class="badge bad">error</span>
              )}
              {outcome.milliseconds} ms
            </>
          )}
        </span>
        {result && <CopyButton text={result} label="Copy the result" />}
      </div>
      {!outcome && <Sample verb="Run" value={trial.method.examples[0]?.result.value} />}
      {result && <Code text={result} label="Result" />}
      {outcome && "error" in outcome && <Refusal error={outcome.error} />}
    </section>
  );
}

export function Items({ trial }: { trial: Trial }) {
  const [state, items, outcome] = [trial.state.value, trial.items.value, trial.outcome.value];
  const count = items[0]?.number ?? 0;
  return (
    <section class="panel">
      <div class="panel-head">
        <h2>Items</h2>
        <span class="row hint">
          {count > 0 && plural(count, "item")}
          {count > keptItems && `, the last ${keptItems} shown`}
          <span role="status">
            {state === "live" && (
              <span class="badge good">
                <span class="dot good" /> live
              </span>
            )}
            {state === "ended" && <span class="badge">ended</span>}
          </span>
        </span>
      </div>
      {outcome && "error" in outcome && <Refusal error={outcome.error} />}
      {state === "idle" && (
        <Sample verb="Subscribe" value={trial.method["x-subscription"]?.exampleItem} />
      )}
      {state === "live" && count === 0 && (
        <p class="placeholder">
          Waiting for the first item. The subscription stays open while you run other methods.
        </p>
      )}
      {count > 0 && (
        <ol class="items" aria-label="Items, newest first">
          {items.map((item) => (
            <Item key={item.number} {...item} />
          ))}
        </ol>
      )}
    </section>
  );
}

function Item(item: { number: number; receivedAt: number; value: unknown }) {
  return (
    <li>
      <p class="aside">
        Item {item.number} at {formatTime(item.receivedAt)}
      </p>
      <Code text={prettyJson(item.value)} label={`Item ${item.number}`} />
    </li>
  );
}

function Sample({ verb, value }: { verb: string; value: unknown }) {
  return (
    <div class="placeholder">
      <p>{verb} to see what this gateway answers.</p>
      <details>
        <summary>Show an example</summary>
        <pre>{highlight(prettyJson(value))}</pre>
      </details>
    </div>
  );
}

function Refusal({ error }: { error: unknown }) {
  return (
    <>
      <Failure message={messageOf(error)} />
      {error instanceof RpcError && <Code text={prettyJson(error.toWire())} label="Error" />}
    </>
  );
}
