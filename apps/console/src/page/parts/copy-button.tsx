import { useSignal, useSignalEffect } from "@preact/signals";
import { Icon } from "./icon.tsx";

export function CopyButton({ text, label }: { text: string; label: string }) {
  const outcome = useSignal<"Copied" | "Not copied">();
  useSignalEffect(() => {
    if (!outcome.value) return;
    const timer = setTimeout(() => {
      outcome.value = undefined;
    }, 1500);
    return () => clearTimeout(timer);
  });

  return (
    <button
      type="button"
      class="button quiet"
      aria-label={label}
      onClick={async () => {
        outcome.value = (await copy(text)) ? "Copied" : "Not copied";
      }}
    >
      <Icon name={outcome.value === "Copied" ? "check" : "copy"} />
      <span aria-live="polite">{outcome.value ?? "Copy"}</span>
    </button>
  );
}

async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page on plain HTTP, other than on loopback, has no `navigator.clipboard`.
    const supply = (event: ClipboardEvent) => {
      event.clipboardData?.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", supply);
    const isCopied = document.execCommand("copy");
    document.removeEventListener("copy", supply);
    return isCopied;
  }
}
