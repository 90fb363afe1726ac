// What the simulated cameras look at: a flat subject that fills the view, under one light.

import { illegalArgument, inContext, quote } from "../../hal/errors.ts";
import { expectName } from "../../hal/names.ts";
import { KELVIN_RANGE } from "../../imaging/colour/spaces.ts";
import { Picture, PICTURE_FITS, type PictureFit } from "../../imaging/files/picture.ts";

/** A scene, or a change to one. Fields that are left out stay as they were. */
export interface SceneOptions {
  /** `chart` (the default), `grey`, or a picture's path. */
  readonly source?: string;
  /** The light on the subject. Default 500, a bright room. */
  readonly lux?: number;
  /** The light's colour temperature, from 2000 to 25000. Default 5500. */
  readonly kelvin?: number;
  /** Metres to the subject's centre; `Infinity` is allowed. Default 1. */
  readonly distance?: number;
  /** Whether a picture is cropped to fill the view (`cover`, the default) or shown whole on grey. */
  readonly fit?: PictureFit;
}

const BUILT_IN = ["chart", "grey"] as const;

export interface Scene extends Required<Omit<SceneOptions, "source">> {
  readonly subject: typeof BUILT_IN[number] | Picture;
  /** Whether a closed camera's torch adds its light. */
  readonly isTorchLit: boolean;
}

export const DEFAULT_SCENE: Scene = {
  subject: "chart",
  lux: 500,
  kelvin: 5500,
  distance: 1,
  fit: "cover",
  isTorchLit: false,
};

const RANGES = { lux: [0, 1e6], kelvin: KELVIN_RANGE, distance: [0.02, Infinity] } as const;
const FIELDS = ["source", "fit", ...Object.keys(RANGES)];

export function isBuiltInScene(source: string): boolean {
  return BUILT_IN.includes(source as "chart");
}

function checkField(field: string, value: unknown): void {
  expectName("field", field, FIELDS);
  if (field === "fit") expectName("fit", value, PICTURE_FITS);
  if (field === "source" && typeof value !== "string") {
    throw illegalArgument(`source is chart, grey or a picture's path, not ${quote(value)}`);
  }
  if (field in RANGES) {
    const [min, max] = RANGES[field as keyof typeof RANGES];
    if (typeof value === "number" && value >= min && value <= max) return;
    throw illegalArgument(`${field} takes a number from ${min} to ${max}, not ${quote(value)}`);
  }
}

/** Checks a change and loads its picture, giving the fields to lay over a scene. */
export async function loadSceneChange(options: SceneOptions): Promise<Partial<Scene>> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  inContext("Cannot set the scene", () => given.forEach((entry) => checkField(...entry)));
  const { source, ...change }: SceneOptions = Object.fromEntries(given);
  if (source === undefined) return change;
  if (isBuiltInScene(source)) return { ...change, subject: source as "chart" };
  const looksLikeName = !/[./\\]/.test(source) && !await Deno.stat(source).catch(() => false);
  if (looksLikeName) {
    throw illegalArgument(`unknown scene ${quote(source)}; use chart, grey or a picture's path`);
  }
  return { ...change, subject: await Picture.read(source) };
}
