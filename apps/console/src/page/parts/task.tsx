import { useSignal } from "@preact/signals";
import { messageOf } from "../format.ts";
import { Icon } from "./icon.tsx";

/**
 * Work that a control starts, one piece at a time, and the words for its last failure. Controls
 * are marked busy meanwhile, not disabled: a disabled one would lose the keyboard's focus.
 */
export function useTask() {
  const isBusy = useSignal(false);
  const fault = useSignal<string>();

  async function run(work: () => unknown): Promise<void> {
    if (isBusy.value) return;
    isBusy.value = true;
    fault.value = undefined;
    try {
      await work();
    } catch (error) {
      fault.value = messageOf(error);
    } finally {
      isBusy.value = false;
    }
  }

  return { run, isBusy: isBusy.value, failure: <Failure message={fault.value} /> };
}

export function Failure({ message }: { message: string | undefined }) {
  if (message === undefined) return null;
  return (
    <p class="failure" role="alert">
      <Icon name="alert" />
      <span>{message}</span>
    </p>
  );
}
