// What the pipeline needs from any source of RAW frames.

import type { GraphicBuffer } from "../hal/buffers/graphic_buffer.ts";
import { type CameraTraits, traitsOf } from "../hal/characteristics/camera_traits.ts";
import type { Size } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../hal/metadata/tag_types.ts";
import type { Clock } from "../hal/time/clock.ts";
import type { HeapImage } from "../imaging/isp/isp_settings.ts";
import type { Aberration } from "../imaging/lens_model.ts";
import type { NoiseModel, RawImage } from "../imaging/raw/raw_image.ts";
import type { ShadingMap } from "../imaging/raw/shading.ts";
import type { TestPattern } from "../imaging/simulation/test_pattern.ts";
import type { LikelyLight } from "../imaging/three_a/possible_lights.ts";
import type { PhaseZones } from "../imaging/three_a/phase_reading.ts";
import type { WorkerPool } from "../imaging/workers/worker_pool.ts";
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
  /** The frames of a burst share a number, and this counts them from 0. */
  readonly burstIndex?: number;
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
  readonly isLedLit: boolean;
  readonly testPattern?: TestPattern;
  readonly needsDepth: boolean;
  /** The zones whose phase disparity AF wants: those with a weight. */
  readonly phaseWindow?: Float32Array;
}

/** Metres along the optical axis, at a place in the active array as a lens without distortion shows it. */
export type DepthField = (x: number, y: number) => number;

/** What one frame really got. */
export interface SensorReport {
  readonly exposureNs: number;
  readonly sensitivity: number;
  /** From a sensor whose delays are not known, just after a change: it may have had the old values. */
  readonly isExposureInDoubt?: boolean;
  readonly focusDioptres: number;
  readonly isLensMoving: boolean;
  /** How many times as large focusing has made the image as it is at infinity. Absent if unknown. */
  readonly breathing?: number;
  readonly flashPower: number;
  readonly noise?: NoiseModel;
  /** From the gyroscope: how far, in array pixels, camera motion had moved the image by mid-frame. */
  readonly imageShift?: readonly [x: number, y: number];
  /** From the gyroscope: how far it had turned the image about its centre by then, clockwise in radians. */
  readonly imageRoll?: number;
  /** From the gyroscope: the RMS of the image's movement, in array pixels, while the middle row was exposed. */
  readonly motionBlur?: readonly [x: number, y: number];
  /** How far, in array pixels, the optical stabiliser had moved the image at a time during the frame. */
  readonly lensShift?: (timeNs: number) => readonly number[];
  /** What a gyroscope read at a time during the frame: radians a second about the device's axes. */
  readonly angularRate?: (timeNs: number) => readonly number[];
  readonly depth?: DepthField;
  /** From a sensor with phase-detection pixels, if the frame had a `phaseWindow`. */
  readonly phase?: PhaseZones;
}

export interface Sensor extends Disposable {
  /** Gets ready to read in these modes and no others. No capture is under way. */
  prepare(modes: readonly ReadoutMode[], scene: Scene): Promise<void>;
  /** Fills `raw`. Calls come one at a time. Only a simulated sensor looks at `scene`. */
  capture(controls: SensorControls, raw: RawImage, scene: Scene): Promise<SensorReport>;
  /** Fills `raw` as photosites under a shield would, for the margins of a pixel array. */
  readShielded?(controls: SensorControls, raw: RawImage): Promise<void>;
}

/** What one frame asks of a real sensor. */
export interface LiveOrder
  extends Pick<SensorControls, "exposureNs" | "sensitivity" | "frameDurationNs" | "focusDioptres"> {
  readonly settings: Metadata;
  /** Of all the streams that are configured. */
  readonly sizes: readonly Size[];
  /** For a camera with 3A of its own: the routines to leave on. */
  readonly running: Readonly<Record<"ae" | "af" | "awb", boolean>>;
}

export interface LiveFrame {
  /** The caller disposes of it. */
  readonly memory: GraphicBuffer;
  /** Bayer, or JFIF from a camera with its own ISP. */
  readonly picture: RawImage | HeapImage;
  readonly timestampNs: number;
  readonly report: SensorReport;
  /** Whether its controls have had time to land. */
  readonly isSettled: boolean;
  /** More for the result. */
  readonly reported: MetadataEntries;
}

export interface LiveSensor extends AsyncDisposable {
  /** Rejects if the hardware is busy or gone. */
  readonly ready: Promise<unknown>;
  /** Gives a frame that began after this call. Calls overlap, and are served in order. */
  capture(order: LiveOrder): Promise<LiveFrame>;
  /** Rejects every capture that is waiting. */
  cancel(): void;
}

/** What opening a camera takes from the others. */
export interface ResourceCost {
  /** From 0 to 100, which is all that there is. */
  readonly resourceCost: number;
  /** The ids of cameras that cannot be open with it. */
  readonly conflictingDevices: readonly string[];
}

/** A camera before it is opened: its description, its calibration, and the way to start it. */
interface DescribedCamera {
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
  /** The same camera under pixel mode MAXIMUM_RESOLUTION. */
  readonly unbinned?: RenderedCamera;
  /** The middle of its sensor, as in-sensor zoom reads it. */
  readonly centre?: RenderedCamera;
  /** The cameras behind a logical one, by id. */
  readonly physicalCameras?: ReadonlyMap<string, RenderedCamera>;
  /** Ends what was started to describe it, and kept for opening it. */
  release?(): Promise<void>;
}

export interface SensorContext {
  readonly pool: WorkerPool;
  readonly seed: number;
}

/** One whose frames are made when they are asked for: simulated, or replayed. */
export interface RenderedCamera extends DescribedCamera {
  /** The sensors of one device are all opened with the same object. */
  open(context: SensorContext): Sensor;
}

/** Real hardware, which streams by itself in wall time. */
export interface LiveCamera extends DescribedCamera {
  /** How many frames must be on order at once for slow controls to cost none. */
  readonly lookahead: number;
  open(context: { readonly pool: WorkerPool }): LiveSensor;
}

export type CameraModule = RenderedCamera | LiveCamera;

/** With those of its physical cameras. */
export function traitsOfModule(module: CameraModule, own = module.characteristics): CameraTraits {
  const lenses = Array.from(module.physicalCameras ?? []);
  return traitsOf(own, new Map(lenses.map(([id, lens]) => [id, lens.characteristics])));
}

export function dateOfFrame(module: CameraModule, clock: Clock, timestampNs: bigint): Date {
  return "lookahead" in module ? new Date() : clock.dateOf(timestampNs);
}

export const FLASH_KELVIN = 5500;
/** A flash unit's power when it stays lit. */
export const TORCH_POWER = 0.2;
