import { rpcErrors } from "@postern/rpc";
import { useSignal, useSignalEffect } from "@preact/signals";
import { ApiKeyForm } from "./api-key-form.tsx";
import { ChatLoader } from "./chat/chat-loader.tsx";
import { Explore } from "./explore/explore.tsx";
import { messageOf } from "./format.ts";
import { apiKey, discover, discovery } from "./gateway.ts";
import { Dialog } from "./parts/dialog.tsx";
import { Empty } from "./parts/empty.tsx";
import { Icon, Logo } from "./parts/icon.tsx";
import { linkTo, route, views } from "./route.ts";
import { Status } from "./status/status.tsx";

export function App() {
  useSignalEffect(() => {
    document.title = `${route.value.method ?? route.value.view} · Postern`;
  });
  return (
    <>
      <button type="button" class="button skip" onClick={skipToContent}>
        Skip to content
      </button>
      <TopBar />
      <main tabIndex={-1}>
        <View />
      </main>
    </>
  );
}

function skipToContent(): void {
  document.querySelector("main")?.focus();
}

function TopBar() {
  const isEditingKey = useSignal(false);
  return (
    <header class="top-bar">
      <span class="brand">
        <Logo />
        <span class="wide-only">Postern</span>
      </span>
      <nav aria-label="Views">
        {views.map((view) => (
          <a key={view} href={linkTo(view)} aria-current={view === route.value.view && "page"}>
            {view}
          </a>
        ))}
      </nav>
      <code class="host wide-only">{location.host}</code>
      <button
        type="button"
        class="button"
        onClick={() => {
          isEditingKey.value = true;
        }}
      >
        <Icon name="key" />
        <span class="wide-only">{apiKey.value ? "API key in use" : "API key"}</span>
        {apiKey.value && <span class="dot good" />}
      </button>
      <Dialog title="API key" isOpen={isEditingKey}>
        <ApiKeyForm
          onDone={() => {
            isEditingKey.value = false;
          }}
        />
      </Dialog>
    </header>
  );
}

function View() {
  const found = discovery.value;
  if (!found) return <p class="loading">Asking the gateway what it serves…</p>;
  if ("error" in found) return <Refused error={found.error} />;
  const View = { Explore, Chat: ChatLoader, Status }[route.value.view];
  return <View catalogue={found.catalogue} />;
}

function Refused({ error }: { error: unknown }) {
  if (rpcErrors.unauthorized.is(error)) {
    return (
      <Empty icon="key" title="This gateway needs an API key">
        <ApiKeyForm />
      </Empty>
    );
  }
  return (
    <Empty icon="alert" title="The gateway did not describe itself">
      <p role="alert">{messageOf(error)}</p>
      {rpcErrors.forbidden.is(error) && (
        <p>
          If it is started with <code>--allowed-origins</code>, the list must include{" "}
          <code>{location.origin}</code>.
        </p>
      )}
      <button type="button" class="button primary" onClick={discover}>
        Try again
      </button>
    </Empty>
  );
}
