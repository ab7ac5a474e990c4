import type { ComponentChildren } from "preact";

interface FormProps {
  class?: string;
  onSubmit(fields: FormData, form: HTMLFormElement): unknown;
  children: ComponentChildren;
}

/** A form that the page handles itself. */
export function Form({ onSubmit, ...rest }: FormProps) {
  return (
    <form
      {...rest}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit(new FormData(event.currentTarget), event.currentTarget);
      }}
    />
  );
}

export function textIn(fields: FormData, name: string): string {
  return String(fields.get(name) ?? "").trim();
}
