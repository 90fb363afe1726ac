// Checks a change to the scene, and loads the sources that it names.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { illegalArgument, inContext, quote, refuseUnless } from "../../hal/errors.ts";
import { expectObject } from "../../hal/input/arguments.ts";
import { pathOf } from "../../hal/input/files.ts";
import { expectName } from "../../hal/input/names.ts";
import { KELVIN_RANGE } from "../../imaging/colour/spaces.ts";
import { readSource } from "../../imaging/sources/read_source.ts";
import { files } from "../../platform/files.ts";
import { isRefusal } from "../../platform/runtime.ts";
import {
  BUILT_IN_SCENES,
  type BuiltInScene,
  DEFAULT_SCENE,
  type Motion,
  NEAREST_METRES,
  PICTURE_FITS,
  type Pose,
  type Scene,
  type SceneChange,
  type SceneOptions,
  type SceneSource,
} from "./scene.ts";

const RANGES = {
  lux: [0, 1e6],
  kelvin: KELVIN_RANGE,
  distance: [NEAREST_METRES, Infinity],
} as const;
const WIDTH_RANGE: Range = [1e-4, 1e4];
const POSE_RANGES: Record<keyof Pose, Range> = {
  x: [-1e4, 1e4],
  y: [-1e4, 1e4],
  yaw: [-90, 90],
  pitch: [-90, 90],
  roll: [-360, 360],
};
const MOTION_RANGES: Record<keyof Motion, Range> = {
  shake: [0, 10],
  pan: [-720, 720],
  roll: [-720, 720],
  approach: [-100, 100],
};
const HAND_SHAKE_DEGREES = 0.3;

export const SCENE_FIELDS: readonly string[] = [
  ...["source", "width", "pose", "background", "fit", "flicker", "motion", "turn"],
  ...Object.keys(RANGES),
];

/** A name in other letter case gives way to a file of that name, which is looked for at `path`. */
export function isBuiltInScene(source: string, path: string = source): boolean {
  const name = source.toLowerCase();
  return BUILT_IN_SCENES.includes(name as BuiltInScene) && (source === name || !isFile(path));
}

function isFile(path: string): boolean {
  try {
    return !files.statSync(path).isDirectory;
  } catch {
    return false;
  }
}

const givenEntries = (fields: object) =>
  Object.entries(fields).filter(([, value]) => value !== undefined);

export function isSource(given: unknown): given is SceneSource {
  return typeof given === "string" || given instanceof URL || ArrayBuffer.isView(given) ||
    given instanceof ArrayBuffer || given instanceof Blob ||
    (typeof given === "object" && given !== null && "data" in given);
}

function checkRange(field: string, value: unknown, [min, max]: Range): void {
  if (typeof value === "number" && value >= min && value <= max) return;
  throw illegalArgument(`${field} takes a number from ${min} to ${max}, not ${quote(value)}`);
}

/** The given fields, checked, over the defaults. */
function numbersOf<Name extends string>(
  given: object,
  ranges: Record<Name, Range>,
  defaults: Record<Name, number>,
): Record<Name, number> {
  const entries = givenEntries(given);
  for (const [field, value] of entries) {
    checkRange(field, value, ranges[expectName("field", field, Object.keys(ranges) as Name[])]);
  }
  return { ...defaults, ...Object.fromEntries(entries) };
}

function motionOf(written: SceneOptions["motion"]): Scene["motion"] {
  const shake = typeof written === "boolean" ? Number(written) * HAND_SHAKE_DEGREES : written;
  const given = typeof shake === "number"
    ? { shake }
    : expectObject("motion, if not a number or true,", shake!, "{ shake: 0.3, pan: 10 }");
  return numbersOf(given, MOTION_RANGES, DEFAULT_SCENE.motion);
}

/** The value as a scene holds it, but that a source is not yet loaded. */
function checkedField(field: string, value: unknown): unknown {
  switch (expectName("field", field, SCENE_FIELDS)) {
    case "source":
    case "background":
      if (!isSource(value) || value === "") {
        throw illegalArgument(
          `${field} is ${BUILT_IN_SCENES.join(", ")}, a path, a picture's bytes or ` +
            `{ data, width, height }, not ${quote(value)}`,
        );
      }
      return typeof value === "string" || value instanceof URL ? pathOf(field, value) : value;
    case "pose": {
      const given = expectObject("pose", value as object, "{ x: 0.1, yaw: 30 }");
      return inContext("pose", () => numbersOf(given, POSE_RANGES, DEFAULT_SCENE.pose));
    }
    case "motion":
      return motionOf(value as SceneOptions["motion"]);
    case "fit":
      return expectName("fit", value, PICTURE_FITS);
    case "flicker":
      refuseUnless(
        [0, 50, 60].includes(value as number),
        `flicker is 50 or 60, or 0 for none, not ${quote(value)}`,
      );
      return value;
    case "turn":
      refuseUnless(
        [0, 90, 180, 270].includes(value as number),
        `turn is 0, 90, 180 or 270, not ${quote(value)}`,
      );
      return value;
    case "width":
      if (value !== null) checkRange("width, in metres,", value, WIDTH_RANGE);
      return value;
    default:
      checkRange(field, value, RANGES[field as keyof typeof RANGES]);
      return value;
  }
}

async function load(what: "scene" | "background", source: SceneSource): Promise<Scene["subject"]> {
  if (typeof source !== "string") return { content: await readSource(what, source) };
  if (isBuiltInScene(source)) {
    const name = source.toLowerCase() as BuiltInScene;
    return { name, content: name };
  }
  const looksLikeName = !/[./\\]/.test(source) &&
    !await files.stat(source).catch(isRefusal);
  refuseUnless(
    !looksLikeName,
    `unknown ${what} ${quote(source)}; use ${BUILT_IN_SCENES.join(", ")} or a picture's path`,
  );
  return { name: source, content: await readSource(what, source) };
}

/** Gives the fields to lay over a scene. Pixels from memory are copied before it first yields. */
export async function loadSceneChange(change: SceneChange): Promise<Partial<Scene>> {
  const { source, background, ...fields } = inContext("Cannot set the scene", () => {
    const given = isSource(change)
      ? { source: change }
      : expectObject("a scene", change, '{ source: "qr.png", lux: 200 }');
    return Object.fromEntries(
      givenEntries(given).map(([field, value]) => [field, checkedField(field, value)]),
    ) as Partial<Scene> & Pick<SceneOptions, "source" | "background">;
  });
  const [subject, backdrop] = await Promise.all([
    source && load("scene", source),
    // A video is refused as a background.
    background && load("background", background) as Promise<Scene["backdrop"]>,
  ]);
  return { ...fields, ...subject && { subject }, ...backdrop && { backdrop } };
}
