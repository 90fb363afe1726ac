// A labelled list to choose from.

export function Choice({ label, choices, value, onChange }: {
  label: string;
  choices: readonly string[];
  value: string;
  onChange: (value: string) => void;
}) {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        onChange={(event) => onChange(event.currentTarget.value)}
      >
        {choices.map((choice) => <option key={choice}>{choice}</option>)}
      </select>
    </label>
  );
}
