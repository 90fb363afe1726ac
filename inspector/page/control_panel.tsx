// The camera's controls, the scene and the faults.

import type { Command } from "../commands.ts";
import type { Control, LiveStatus } from "../protocol.ts";
import { Choice } from "./choice.tsx";
import { SceneControls, type SendFile } from "./scene_controls.tsx";
import { Slider } from "./slider.tsx";

interface Props {
  readonly live: LiveStatus;
  readonly send: (command: Command) => Promise<unknown>;
  readonly upload: SendFile;
}

const FAULTS = ["request", "result", "buffer", "stall", "device", "disconnect"] as const;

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
      {live.scene && <SceneControls scene={live.scene} send={send} upload={upload} />}
      <section class="faults">
        <h2>Faults</h2>
        <div class="buttons">
          {FAULTS.map((kind) => action(kind, { type: "fault", kind }, !live.failure))}
        </div>
      </section>
    </aside>
  );
}
