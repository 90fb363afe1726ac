// What the simulated cameras look at: one subject under one light.

import type { SourceImage, Video } from "../../imaging/simulation/source_image.ts";
import type { SourceInput } from "../../imaging/sources/read_source.ts";

export const PICTURE_FITS = ["cover", "contain"] as const;
/** How a picture meets a view of another shape. */
export type PictureFit = typeof PICTURE_FITS[number];

/**
 * `chart`, `grey` or `backlit`; the path or file URL of a picture, a video or a folder of pictures; an
 * encoded picture's bytes; or RGBA pixels.
 */
export type SceneSource = SourceInput;

/** A scene, or a change to one. Fields that are left out stay as they were. */
export interface SceneOptions {
  /** The subject. Default `chart`. A video plays from the first frame that sees it, and loops. */
  readonly source?: SceneSource;
  /** The subject's width in metres. `null`, the default, makes it fill the view at any distance. */
  readonly width?: number | null;
  /** Where a subject with a width is, and how it is turned. What is left out of it is 0. */
  readonly pose?: Partial<Pose>;
  /** What lies behind a subject with a width: any source but a video. Default `grey`. */
  readonly background?: SceneSource;
  /** The light on the subject. Default 500, a bright room. */
  readonly lux?: number;
  /** The light's colour temperature, from 2000 to 25000. Default 5500. */
  readonly kelvin?: number;
  /** Metres to the subject's centre, along the camera's axis; `Infinity` is allowed. Default 1. */
  readonly distance?: number;
  /** Whether a picture is cropped to fill the view (`cover`, the default) or shown whole on grey. */
  readonly fit?: PictureFit;
  /** The mains frequency that the light pulses with: 50 or 60, or 0, the default, for steady light. */
  readonly flicker?: 0 | 50 | 60;
  /** How the camera moves. A number is `shake` alone, and `true` is a hand's 0.3. Default: still. */
  readonly motion?: Partial<Motion> | number | boolean;
  /** Degrees clockwise that the camera is held at. At 90 its frames are portrait, lying on their left side. */
  readonly turn?: 0 | 90 | 180 | 270;
}

/** A source alone is short for `{ source }`. */
export type SceneChange = SceneOptions | SceneSource;

/** Of a flat subject, as the camera sees it. It is rolled, then pitched, then yawed about its centre. */
export interface Pose {
  /** Metres to the right of the camera's axis. */
  readonly x: number;
  /** Metres below it. */
  readonly y: number;
  /** Degrees by which its right side is turned away. */
  readonly yaw: number;
  /** Degrees by which its top is tilted away. */
  readonly pitch: number;
  /** Degrees clockwise. */
  readonly roll: number;
}

/** The movement of the camera. */
export interface Motion {
  /** Trembling, in degrees root mean square about each axis across the view. */
  readonly shake: number;
  /** A steady turn to the right, in degrees a second. What fills the view repeats, so it can go on for ever. */
  readonly pan: number;
  /** A steady turn clockwise about the lens's axis, in degrees a second. */
  readonly roll?: number;
  /** A steady move towards the subject, in metres a second. Below 0 it is away. */
  readonly approach?: number;
}

/** A scene with every field filled in. A source from memory has no name, and is left out. */
export interface SceneDescription
  extends Required<Omit<SceneOptions, "source" | "background" | "pose" | "motion">> {
  readonly source?: string;
  readonly background?: string;
  readonly pose: Pose;
  readonly motion: Required<Motion>;
}

export const BUILT_IN_SCENES = ["chart", "grey", "backlit"] as const;
export type BuiltInScene = typeof BUILT_IN_SCENES[number];

/** What can be seen at one moment. */
export type Still = BuiltInScene | SourceImage;

export interface Scene extends Omit<SceneDescription, "source" | "background"> {
  readonly subject: { readonly name?: string; readonly content: Still | Video };
  readonly backdrop: { readonly name?: string; readonly content: Still };
  /** The light that a closed camera's torch adds, as a share of a full flash. */
  readonly torchPower: number;
  /** The sides of the device that a cover keeps the light from. */
  readonly coveredSides: readonly string[];
}

export const NEAREST_METRES = 0.02;

export const DEFAULT_SCENE: Scene = {
  subject: { name: "chart", content: "chart" },
  backdrop: { name: "grey", content: "grey" },
  width: null,
  pose: { x: 0, y: 0, yaw: 0, pitch: 0, roll: 0 },
  lux: 500,
  kelvin: 5500,
  distance: 1,
  fit: "cover",
  flicker: 0,
  motion: { shake: 0, pan: 0, roll: 0, approach: 0 },
  turn: 0,
  torchPower: 0,
  coveredSides: [],
};

export function describeScene(scene: Scene): SceneDescription {
  const { subject, backdrop, width, pose, lux, kelvin, distance, fit, flicker, motion, turn } =
    scene;
  return {
    source: subject.name,
    width,
    pose: { ...pose },
    background: backdrop.name,
    lux,
    kelvin,
    distance,
    fit,
    flicker,
    motion: { ...motion },
    turn,
  };
}
