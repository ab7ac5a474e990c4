import { useSignal } from "@preact/signals";

interface ChoiceProps<Value extends string> {
  label: string;
  options: Record<Value, string>;
  value: Value;
  onChoose(value: Value): Promise<unknown>;
}

/** Shows what was picked while that is being tried, and then what is really so. */
export function Choice<Value extends string>({
  label,
  options,
  value,
  onChoose,
}: ChoiceProps<Value>) {
  const wished = useSignal<Value>();
  return (
    <select
      aria-label={label}
      aria-busy={wished.value !== undefined}
      value={wished.value ?? value}
      onChange={async ({ currentTarget }) => {
        wished.value = currentTarget.value as Value;
        await onChoose(wished.value);
        wished.value = undefined;
      }}
    >
      {Object.entries<string>(options).map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}
