// The camera's controls, the scene and the faults.

import type { Command } from "../commands.ts";
import type { Control, LiveStatus, Scale, SceneState } from "../protocol.ts";
import { Slider } from "./slider.tsx";

interface Props {
  readonly live: LiveStatus;
  readonly send: (command: Command) => Promise<unknown>;
  readonly upload: (picture: File | undefined) => void;
}

const SCENE_SLIDERS: readonly [keyof SceneState, string, Scale][] = [
  ["lux", "Light", { min: 0.5, max: 100_000, isLogarithmic: true, unit: "lx" }],
  ["kelvin", "Colour", { min: 2000, max: 12_000, isLogarithmic: true, unit: "K" }],
  ["distance", "Distance", { min: 0.1, max: 20, isLogarithmic: true, unit: "m" }],
  ["shake", "Shake", { min: 0, max: 2, unit: "°" }],
  ["pan", "Pan", { min: -30, max: 30, isWhole: true, unit: "°/s" }],
];
const FAULTS = ["request", "result", "buffer", "stall", "device", "disconnect"] as const;

function Choice({ label, choices, value, onChange }: {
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

function CameraControl({ control, live, send }: { control: Control } & Omit<Props, "upload">) {
  const { key, label } = control;
  const value = live.values[key];
  const set = (value: string | number | boolean) => send({ type: "set", key, value });
  if (control.kind === "range") {
    return <Slider label={label} scale={control} value={Number(value)} onChange={set} />;
  }
  if (control.kind === "choice") {
    return <Choice label={label} choices={control.choices} value={String(value)} onChange={set} />;
  }
  return (
    <button type="button" aria-pressed={value === true} onClick={() => set(!value)}>{label}</button>
  );
}

function Scene({ scene, send, upload }: { scene: SceneState } & Omit<Props, "live">) {
  const change = (change: object) => send({ type: "scene", change });
  return (
    <section>
      <h2>Scene</h2>
      {SCENE_SLIDERS.map(([field, label, scale]) => (
        <Slider
          key={field}
          label={label}
          scale={scale}
          value={Number(scene[field])}
          onChange={(value) => change({ [field]: value })}
        />
      ))}
      <Choice
        label="Flicker"
        choices={["0 Hz", "50 Hz", "60 Hz"]}
        value={`${scene.flicker} Hz`}
        onChange={(text) => change({ flicker: parseInt(text) })}
      />
      <div class="buttons">
        {["chart", "grey"].map((source) => (
          <button
            type="button"
            key={source}
            aria-pressed={scene.source === source}
            onClick={() => change({ source })}
          >
            {source}
          </button>
        ))}
        <label class={scene.source === "picture" ? "file chosen" : "file"}>
          drop a picture…
          <input
            type="file"
            accept="image/*"
            onChange={({ currentTarget: input }) => {
              upload(input.files?.[0]);
              input.value = "";
            }}
          />
        </label>
      </div>
    </section>
  );
}

export function ControlPanel({ live, send, upload }: Props) {
  const controls = (areSwitches: boolean) =>
    live.controls.filter(({ kind }) => (kind === "switch") === areSwitches).map((control) => (
      <CameraControl key={control.key} control={control} live={live} send={send} />
    ));
  const action = (label: string, command: Command, isEnabled = true) => (
    <button
      type="button"
      key={label}
      disabled={!isEnabled}
      onClick={() => send(command)}
    >
      {label}
    </button>
  );
  return (
    <aside class="panel controls">
      <section>
        <h2>Camera</h2>
        {controls(false)}
        <div class="buttons">
          {controls(true)}
          {live.canPrecapture && action("Precapture", { type: "precapture" })}
          {(live.canFocus || live.canMeter) &&
            action("Release tap", { type: "release" }, !!live.tap)}
          {action("Flush", { type: "flush" })}
        </div>
      </section>
      {live.scene && <Scene scene={live.scene} send={send} upload={upload} />}
      <section class="faults">
        <h2>Faults</h2>
        <div class="buttons">
          {FAULTS.map((kind) => action(kind, { type: "fault", kind }, !live.failure))}
        </div>
      </section>
    </aside>
  );
}
