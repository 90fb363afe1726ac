// What the simulated cameras look at: a subject that fills the view, under one light.

import { illegalArgument, inContext, quote } from "../../hal/errors.ts";
import { expectObject } from "../../hal/input/arguments.ts";
import { pathOf } from "../../hal/input/files.ts";
import { expectName } from "../../hal/input/names.ts";
import { KELVIN_RANGE } from "../../imaging/colour/spaces.ts";
import { Picture, PICTURE_FITS, type PictureFit } from "../../imaging/files/picture.ts";

/** A scene, or a change to one. Fields that are left out stay as they were. */
export interface SceneOptions {
  /** `chart` (the default), `grey`, or a picture's path or file URL. */
  readonly source?: string | URL;
  /** The light on the subject. Default 500, a bright room. */
  readonly lux?: number;
  /** The light's colour temperature, from 2000 to 25000. Default 5500. */
  readonly kelvin?: number;
  /** Metres to the subject's centre; `Infinity` is allowed. Default 1. */
  readonly distance?: number;
  /** Whether a picture is cropped to fill the view (`cover`, the default) or shown whole on grey. */
  readonly fit?: PictureFit;
  /** The mains frequency that the light pulses with: 50 or 60, or 0, the default, for steady light. */
  readonly flicker?: 0 | 50 | 60;
  /** How the camera moves. A number is `shake` alone, and `true` is a hand's 0.3. Default: still. */
  readonly motion?: Partial<Motion> | number | boolean;
}

/** A name, a path or a file URL alone is short for `{ source }`. */
export type SceneChange = SceneOptions | string | URL;

/** The turning of the camera. */
export interface Motion {
  /** Trembling, in degrees root mean square about each axis. */
  readonly shake: number;
  /** A steady turn to the right, in degrees a second. The subject repeats, so it can go on for ever. */
  readonly pan: number;
}

/** A scene with every field filled in. */
export interface SceneDescription extends Required<Omit<SceneOptions, "source" | "motion">> {
  /** A built-in scene's name or a picture's path, if the subject has either. */
  readonly source?: string;
  readonly motion: Motion;
}

const BUILT_IN = ["chart", "grey"] as const;

export interface Scene extends Omit<SceneDescription, "source"> {
  readonly subject: typeof BUILT_IN[number] | Picture;
  /** The light that a closed camera's torch adds, as a share of a full flash. */
  readonly torchPower: number;
  /** The sides of the device that a cover keeps the light from. */
  readonly coveredSides: readonly string[];
}

export const DEFAULT_SCENE: Scene = {
  subject: "chart",
  lux: 500,
  kelvin: 5500,
  distance: 1,
  fit: "cover",
  flicker: 0,
  motion: { shake: 0, pan: 0 },
  torchPower: 0,
  coveredSides: [],
};

const RANGES = { lux: [0, 1e6], kelvin: KELVIN_RANGE, distance: [0.02, Infinity] } as const;
export const SCENE_FIELDS: readonly string[] = [
  "source",
  "fit",
  "flicker",
  "motion",
  ...Object.keys(RANGES),
];
const MOTION_RANGES = { shake: [0, 10], pan: [-720, 720] } as const;
const HAND_SHAKE_DEGREES = 0.3;

/** A name in other letter case gives way to a file of that name, which is looked for at `path`. */
export function isBuiltInScene(source: string, path: string = source): boolean {
  const name = source.toLowerCase();
  return BUILT_IN.includes(name as "chart") && (source === name || !isFile(path));
}

function isFile(path: string): boolean {
  try {
    return !Deno.statSync(path).isDirectory;
  } catch {
    return false;
  }
}

export function describeScene(scene: Scene): SceneDescription {
  const { subject, lux, kelvin, distance, fit, flicker, motion } = scene;
  const source = typeof subject === "string" ? subject : subject.path;
  return { source, lux, kelvin, distance, fit, flicker, motion: { ...motion } };
}

const givenEntries = (fields: object) =>
  Object.entries(fields).filter(([, value]) => value !== undefined);

function checkField(field: string, value: unknown): void {
  expectName("field", field, SCENE_FIELDS);
  if (field === "fit") expectName("fit", value, PICTURE_FITS);
  if (field === "source" && !(value instanceof URL || (typeof value === "string" && value))) {
    throw illegalArgument(`source is chart, grey or a picture's path, not ${quote(value)}`);
  }
  if (field === "flicker" && ![0, 50, 60].includes(value as number)) {
    throw illegalArgument(`flicker is 50 or 60, or 0 for none, not ${quote(value)}`);
  }
  if (field in RANGES) checkRange(field, value, RANGES[field as keyof typeof RANGES]);
}

function checkRange(field: string, value: unknown, [min, max]: readonly [number, number]): void {
  if (typeof value === "number" && value >= min && value <= max) return;
  throw illegalArgument(`${field} takes a number from ${min} to ${max}, not ${quote(value)}`);
}

function motionOf(written: NonNullable<SceneOptions["motion"]>): Motion {
  if (typeof written !== "number" && typeof written !== "boolean") {
    expectObject("motion, if not a number or true,", written, "{ shake: 0.3, pan: 10 }");
  }
  const shake = typeof written === "boolean" ? Number(written) * HAND_SHAKE_DEGREES : written;
  const given = givenEntries(typeof shake === "object" ? shake : { shake });
  for (const [field, value] of given) {
    checkRange(field, value, MOTION_RANGES[expectName("field", field, ["shake", "pan"])]);
  }
  return { ...DEFAULT_SCENE.motion, ...Object.fromEntries(given) };
}

function checkChange(change: SceneChange): { path?: string; fields: Partial<Scene> } {
  // Bytes are an object too, but are surely meant as the picture.
  const isSource = typeof change === "string" || change instanceof URL ||
    ArrayBuffer.isView(change) || change instanceof ArrayBuffer || change instanceof Blob;
  const given = givenEntries(
    isSource
      ? { source: change }
      : expectObject("a scene", change, '{ source: "qr.png", lux: 200 }'),
  );
  given.forEach((entry) => checkField(...entry));
  const { source, motion, ...plain }: SceneOptions = Object.fromEntries(given);
  return {
    path: source === undefined ? undefined : pathOf("source", source),
    fields: motion === undefined ? plain : { ...plain, motion: motionOf(motion) },
  };
}

/** Checks a change and loads its picture, giving the fields to lay over a scene. */
export async function loadSceneChange(change: SceneChange): Promise<Partial<Scene>> {
  const { path, fields } = inContext("Cannot set the scene", () => checkChange(change));
  if (path === undefined) return fields;
  if (isBuiltInScene(path)) return { ...fields, subject: path.toLowerCase() as "chart" };
  const looksLikeName = !/[./\\]/.test(path) &&
    !await Deno.stat(path).catch((error) => error instanceof Deno.errors.NotCapable);
  if (looksLikeName) {
    throw illegalArgument(`unknown scene ${quote(path)}; use chart, grey or a picture's path`);
  }
  return { ...fields, subject: await Picture.read(path) };
}
