// A labelled slider for a quantity, on a linear or logarithmic scale.

import { useState } from "../../deps/preact.ts";
import type { Scale } from "../protocol.ts";
import { useNewest } from "./server_link.ts";
import { figure } from "./wording.ts";

const STEPS = 240;

interface Props {
  readonly label: string;
  readonly scale: Scale;
  readonly value: number;
  readonly onChange: (value: number) => Promise<unknown>;
}

export function Slider({ label, scale, value, onChange }: Props) {
  const { min, max, isWhole, unit, factor = 1 } = scale;
  const same = (value: number) => value;
  const [warp, unwarp] = scale.isLogarithmic && min > 0 ? [Math.log, Math.exp] : [same, same];
  const steps = isWhole ? Math.min(STEPS, max - min) : STEPS;
  const stepSize = (warp(max) - warp(min)) / steps;
  // The server's value lags, and would pull the thumb from under the pointer.
  const [held, setHeld] = useState<number>();
  const change = useNewest(onChange);
  const shown = held ?? value;
  const slide = (step: number) => {
    const exact = Math.min(max, Math.max(min, unwarp(warp(min) + step * stepSize)));
    const next = isWhole ? Math.round(exact) : exact;
    setHeld(next);
    change(next);
  };
  return (
    <label class="field slider">
      <span>{label}</span>
      <input
        type="range"
        aria-label={label}
        max={steps}
        value={Math.round((warp(Math.max(shown, min)) - warp(min)) / stepSize) || 0}
        onInput={(event) => slide(event.currentTarget.valueAsNumber)}
        onBlur={() => setHeld(undefined)}
        onPointerLeave={() => setHeld(undefined)}
      />
      <output>{figure(shown * factor)} {unit}</output>
    </label>
  );
}
