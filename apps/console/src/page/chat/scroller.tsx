import type { Signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface ScrollerProps {
  label: string;
  /** When this changes, the end is brought into view. */
  newest: unknown;
  /** Whether screen readers announce what is added. */
  isLog?: boolean;
  children: ComponentChildren;
}

export function Scroller({ label, newest, isLog, children }: ScrollerProps) {
  const box = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    box.current?.scrollTo({ top: box.current.scrollHeight });
  }, [newest]);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must do so by keyboard too
    <section ref={box} class="scroller" aria-label={label} tabIndex={0}>
      <ol aria-live={isLog ? "polite" : undefined}>{children}</ol>
    </section>
  );
}

/** Attributes that tie a list item to its row on the gateway. */
export function pointing(pointedAt: Signal<bigint | undefined>, rowId: bigint | undefined) {
  const point = (id: bigint | undefined) => () => {
    pointedAt.value = id;
  };
  return {
    class: rowId !== undefined && pointedAt.value === rowId ? "is-pointed-at" : undefined,
    onPointerEnter: point(rowId),
    onPointerLeave: point(undefined),
  };
}
