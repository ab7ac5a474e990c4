import { apiKey, changeApiKey } from "./gateway.ts";
import { Form, textIn } from "./parts/form.tsx";
import { useTask } from "./parts/task.tsx";

export function ApiKeyForm({ onDone }: { onDone?(): void }) {
  const task = useTask();
  const change = (readKey: () => string | undefined) =>
    task.run(async () => {
      await changeApiKey(readKey());
      onDone?.();
    });

  return (
    <Form class="stack" onSubmit={(fields) => change(() => parseKey(textIn(fields, "key")))}>
      <label class="field">
        Secret
        <input name="key" type="password" autocomplete="off" required autofocus />
      </label>
      <p class="hint">It is sent only to this gateway, and forgotten when you close the tab.</p>
      {task.failure}
      <div class="row">
        <button type="submit" class="button primary" aria-busy={task.isBusy}>
          Use key
        </button>
        {apiKey.value && (
          <button type="button" class="button" onClick={() => change(() => undefined)}>
            Forget the current key
          </button>
        )}
      </div>
    </Form>
  );
}

function parseKey(text: string): string {
  const key = text.replace(/^bearer\s+/i, "");
  if (/^[ -~]+$/.test(key)) return key;
  throw new Error("A key travels in an HTTP header, so it is one or more ASCII characters");
}
