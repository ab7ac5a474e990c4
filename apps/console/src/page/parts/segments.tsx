import { useId } from "preact/hooks";

interface SegmentsProps<Choice extends string> {
  label: string;
  choices: readonly Choice[];
  chosen: Choice;
  onChoose(choice: Choice): void;
}

/** Radio buttons drawn as one control, so arrow keys work as the platform has them. */
export function Segments<Choice extends string>(props: SegmentsProps<Choice>) {
  const name = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={props.label}>
      {props.choices.map((choice) => (
        <label key={choice} class="choice">
          <input
            type="radio"
            name={name}
            checked={choice === props.chosen}
            onChange={() => props.onChoose(choice)}
          />
          {choice}
        </label>
      ))}
    </div>
  );
}
