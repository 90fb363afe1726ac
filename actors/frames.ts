// A frame as it grows on its way through the pipeline.

import type { Fault } from "../hal/faults.ts";
import type { Fence } from "../hal/fence.ts";
import type { GraphicBuffer } from "../hal/graphic_buffer.ts";
import type { TagValue } from "../hal/metadata/tag_types.ts";
import type { Stream } from "../hal/streams.ts";
import type { ExposureSplit } from "../imaging/algorithms/exposure_program.ts";
import type { Chroma, WhiteBalance } from "../imaging/colour/calibration.ts";
import type { Zones } from "../imaging/statistics.ts";
import type { ReadoutMode, SensorReport } from "../sensors/sensor.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { Controls } from "./controls.ts";

/** One buffer of a request. */
export interface Output {
  readonly stream: Required<Stream>;
  readonly bufferId: number;
  readonly buffer: GraphicBuffer;
  readonly acquireFence: Fence | null;
  /** Above 0, it goes back unfilled with a release fence that signals this much later. */
  readonly releaseFenceMs: number;
}

/** A request that has been accepted. */
export interface Frame {
  readonly frameNumber: number;
  readonly controls: Controls;
  readonly outputs: readonly Output[];
  readonly mode: ReadoutMode;
  /** The shortest duration that its streams allow. */
  readonly minDurationNs: number;
  readonly submittedNs: number;
  readonly faults: readonly Fault[];
  /** For the simulated sensor alone: what is in front of the lens for this frame. */
  readonly scene: Scene;
}

export const INJECTED = "a fault was injected";

export function faultOf(frame: Frame, kind: Fault["kind"], streamId?: number): Fault | undefined {
  return frame.faults.find((fault) =>
    fault.kind === kind && (streamId ?? fault.stream) === fault.stream
  );
}

export interface AeDecision extends ExposureSplit {
  readonly state: TagValue<"android.control.aeState">;
  readonly frameDurationNs: number;
  readonly flashPower: number;
  /** The share of the frame's light that AE expects from the flash. */
  readonly flashShare: number;
  /** The light that metering last found, taking the scene to be of average reflectance. */
  readonly sceneLux: number;
}

export interface AfDecision {
  readonly state: TagValue<"android.control.afState">;
  readonly dioptres: number;
}

export interface AwbDecision extends WhiteBalance {
  readonly state: TagValue<"android.control.awbState">;
  readonly grey: Chroma;
}

export interface Decisions {
  readonly ae: AeDecision;
  readonly af: AfDecision;
  readonly awb: AwbDecision;
}

/** A frame that 3A has decided on. */
export type PlannedFrame = Frame & Decisions;

/** One frame's RAW in summary, with what the sensor was doing when it took it. */
export interface Statistics extends SensorReport {
  readonly frameNumber: number;
  readonly binning: number;
  /** The white balance that the frame was given. The zones are from before it. */
  readonly gains: readonly number[];
  readonly zones: Zones;
}
