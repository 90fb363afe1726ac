// What the pipeline needs from any source of RAW frames.

import type { Size } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { LikelyLight } from "../imaging/algorithms/illuminant_estimate.ts";
import type { RawImage } from "../imaging/raw_image.ts";
import type { ShadingMap } from "../imaging/shading.ts";
import type { NoiseModel } from "../imaging/statistics.ts";
import type { WorkerPool } from "../imaging/worker_pool.ts";
import type { Scene } from "./simulated/scene.ts";

/** One way to read the whole array. */
export interface ReadoutMode extends Size {
  /** How many photosites, each way, are averaged into one sample. */
  readonly binning: number;
  /** From the first row to the last. No frame is shorter. */
  readonly readoutNs: number;
}

/** What one frame asks of the sensor, lens and flash. All of it is within the camera's ranges. */
export interface SensorControls {
  readonly frameNumber: number;
  readonly mode: ReadoutMode;
  readonly exposureNs: number;
  readonly sensitivity: number;
  readonly frameDurationNs: number;
  readonly focusDioptres: number;
  /** From 0, off, to 1. */
  readonly flashPower: number;
}

/** What one frame really got. */
export interface SensorReport {
  readonly exposureNs: number;
  readonly sensitivity: number;
  readonly focusDioptres: number;
  readonly isLensMoving: boolean;
  readonly flashPower: number;
  readonly noise?: NoiseModel;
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
  /** Where white balance starts, and what it leans to when the picture says little. */
  readonly likelyLight?: LikelyLight;
  open(context: { readonly pool: WorkerPool; readonly seed: number }): Sensor;
}

export const FLASH_KELVIN = 5500;
/** A flash unit's power when it stays lit. */
export const TORCH_POWER = 0.2;
