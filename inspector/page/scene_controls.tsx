// The simulated scene's controls: its subject, its light, and the camera's motion.

import type { Command, SceneEdit } from "../commands.ts";
import { NAMED_SCENES, type Scale, type SceneState } from "../protocol.ts";
import { Choice } from "./choice.tsx";
import { Slider } from "./slider.tsx";

type Role = "source" | "background";
export type SendFile = (role: Role, file: File | undefined) => void;

interface Props {
  readonly scene: SceneState;
  readonly send: (command: Command) => Promise<unknown>;
  readonly upload: SendFile;
}

const DISTANCE: Scale = { min: 0.02, max: 20, isLogarithmic: true, unit: "m" };
const WIDTH: Scale = { min: 0.005, max: 10, isLogarithmic: true, unit: "m" };
const OFFSET: Scale = { min: -0.6, max: 0.6, factor: 100, unit: "cm" };
const TILT: Scale = { min: -85, max: 85, isWhole: true, unit: "°" };
const TURNING: Scale = { min: -30, max: 30, isWhole: true, unit: "°/s" };
const POSE_SLIDERS: readonly [keyof SceneState["pose"], string, Scale][] = [
  ["x", "Right", OFFSET],
  ["y", "Down", OFFSET],
  ["yaw", "Yaw", TILT],
  ["pitch", "Pitch", TILT],
  ["roll", "Rotation", { min: -180, max: 180, unit: "°" }],
];
const STILL = { shake: 0, pan: 0, roll: 0, approach: 0 };

function Sources({ role, scene, send, upload }: { role: Role } & Props) {
  const isSubject = role === "source";
  return (
    <div class="buttons" role="group" aria-label={isSubject ? "Subject" : "Background"}>
      {NAMED_SCENES.map((name) => (
        <button
          type="button"
          key={name}
          aria-pressed={scene[role] === name}
          onClick={() => send({ type: "scene", change: { [role]: name } })}
        >
          {name}
        </button>
      ))}
      <label class={scene[role] === "picture" ? "file chosen" : "file"}>
        {isSubject ? "picture or video…" : "picture…"}
        <input
          type="file"
          accept={isSubject ? "image/*,video/*,.y4m,.mkv,.hdr,.pfm,.exr" : "image/*,.hdr,.pfm,.exr"}
          onChange={({ currentTarget: input }) => {
            upload(role, input.files?.[0]);
            input.value = "";
          }}
        />
      </label>
    </div>
  );
}

export function SceneControls(props: Props) {
  const { scene, send } = props;
  const change = (change: SceneEdit) => send({ type: "scene", change });
  const slider = (field: keyof SceneState, label: string, scale: Scale) => (
    <Slider
      label={label}
      scale={scale}
      value={Number(scene[field])}
      onChange={(value) => change({ [field]: value })}
    />
  );
  // Half its distance leaves a subject in view, with room around it.
  const firstWidth = Math.min(scene.distance / 2, WIDTH.max);
  const isMoving = Object.keys(STILL).some((field) => scene[field as keyof typeof STILL] !== 0);
  return (
    <>
      <section>
        <h2>Scene</h2>
        <Sources role="source" {...props} />
        {slider("lux", "Light", { min: 0.5, max: 100_000, isLogarithmic: true, unit: "lx" })}
        {slider("kelvin", "Colour", { min: 2000, max: 12_000, isLogarithmic: true, unit: "K" })}
        <Choice
          label="Flicker"
          choices={["0 Hz", "50 Hz", "60 Hz"]}
          value={`${scene.flicker} Hz`}
          onChange={(text) => change({ flicker: parseInt(text) as SceneState["flicker"] })}
        />
        {slider("distance", "Distance", DISTANCE)}
        <Choice
          label="Size"
          choices={["fills the view", "has a width"]}
          value={scene.width === null ? "fills the view" : "has a width"}
          onChange={(text) => change({ width: text === "has a width" ? firstWidth : null })}
        />
        {scene.width !== null && (
          <>
            {slider("width", "Width", WIDTH)}
            {POSE_SLIDERS.map(([field, label, scale]) => (
              <Slider
                key={field}
                label={label}
                scale={scale}
                value={scene.pose[field]}
                onChange={(value) => change({ pose: { [field]: value } })}
              />
            ))}
            <h3>Background</h3>
            <Sources role="background" {...props} />
          </>
        )}
      </section>
      <section>
        <h2>Motion</h2>
        {slider("shake", "Shake", { min: 0, max: 2, unit: "°" })}
        {slider("pan", "Pan", TURNING)}
        {slider("roll", "Roll", TURNING)}
        {slider("approach", "Approach", { min: -0.6, max: 0.6, unit: "m/s" })}
        <div class="buttons">
          <button type="button" disabled={!isMoving} onClick={() => change(STILL)}>
            Stop and go back
          </button>
        </div>
      </section>
    </>
  );
}
