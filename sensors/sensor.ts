// What the pipeline needs from any source of RAW frames.

import type { Size } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { LikelyLight } from "../imaging/algorithms/illuminant_estimate.ts";
import type { TestPattern } from "../imaging/jobs/test_pattern.ts";
import type { Aberration } from "../imaging/lens_model.ts";
import type { NoiseModel, RawImage } from "../imaging/raw_image.ts";
import type { ShadingMap } from "../imaging/shading.ts";
import type { WorkerPool } from "../imaging/worker_pool.ts";
import type { Scene } from "./simulated/scene.ts";

/** One way to read the whole array. */
export interface ReadoutMode extends Size {
  /** How many photosites, each way, are averaged into one sample. */
  readonly binning: number;
  /** From the start of the first row's exposure to the start of the last's. */
  readonly skewNs: number;
  /** Such a mode serves constrained high speed, and nothing else. */
  readonly isHighSpeed: boolean;
}

/** What one frame asks of the sensor, lens and flash. All of it is within the camera's ranges. */
export interface SensorControls {
  readonly frameNumber: number;
  readonly mode: ReadoutMode;
  readonly timestampNs: number;
  readonly exposureNs: number;
  readonly sensitivity: number;
  readonly frameDurationNs: number;
  readonly focusDioptres: number;
  readonly aperture: number;
  readonly filterDensity: number;
  readonly isStabilised: boolean;
  /** From 0, off, to 1. */
  readonly flashPower: number;
  readonly testPattern?: TestPattern;
  readonly needsDepth: boolean;
}

/** Metres along the optical axis, at a place in the active array as a lens without distortion shows it. */
export type DepthField = (x: number, y: number) => number;

/** What one frame really got. */
export interface SensorReport {
  readonly exposureNs: number;
  readonly sensitivity: number;
  readonly focusDioptres: number;
  readonly isLensMoving: boolean;
  readonly flashPower: number;
  readonly noise?: NoiseModel;
  /** From the gyroscope: how far, in array pixels, camera motion had moved the image by mid-frame. */
  readonly imageShift?: readonly [x: number, y: number];
  readonly depth?: DepthField;
}

export interface Sensor extends Disposable {
  /** Gets ready to read in these modes and no others. No capture is under way. */
  prepare(modes: readonly ReadoutMode[], scene: Scene): Promise<void>;
  /** Fills `raw`. Calls come one at a time. Only a simulated sensor looks at `scene`. */
  capture(controls: SensorControls, raw: RawImage, scene: Scene): Promise<SensorReport>;
}

/** What opening a camera takes from the others. */
export interface ResourceCost {
  /** From 0 to 100, which is all that there is. */
  readonly resourceCost: number;
  /** The ids of cameras that cannot be open with it. */
  readonly conflictingDevices: readonly string[];
}

/** A camera before it is opened: its description, its calibration, and the way to start it. */
export interface CameraModule {
  readonly name: string;
  readonly isSimulated: boolean;
  readonly characteristics: Metadata;
  readonly resourceCost: ResourceCost;
  /** Largest first. */
  readonly modes: readonly ReadoutMode[];
  readonly shading: ShadingMap;
  /** The factory's list, x and y in turn. */
  readonly hotPixels: readonly number[];
  readonly aberration?: Aberration;
  /** Where white balance starts, and what it leans to when the picture says little. */
  readonly likelyLight?: LikelyLight;
  open(context: { readonly pool: WorkerPool; readonly seed: number }): Sensor;
}

export const FLASH_KELVIN = 5500;
/** A flash unit's power when it stays lit. */
export const TORCH_POWER = 0.2;
