// A frame as it grows on its way through the pipeline.

import type { Fence } from "../../hal/buffers/fence.ts";
import { classOf } from "../../hal/buffers/formats.ts";
import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import type { Fault } from "../../hal/faults.ts";
import type { MetadataEntries, TagValue } from "../../hal/metadata/tag_types.ts";
import type { Chroma, WhiteBalance } from "../../imaging/colour/calibration.ts";
import type { Face } from "../../imaging/faces/face.ts";
import type { RawImage } from "../../imaging/raw/raw_image.ts";
import type { ExposureSplit } from "../../imaging/three_a/exposure_program.ts";
import type { MainsHz, TimedZones } from "../../imaging/three_a/flicker.ts";
import type { LiveFrame, ReadoutMode, SensorReport } from "../../sensors/sensor.ts";
import type { Scene } from "../../sensors/simulated/scene.ts";
import type { SensorConfig } from "../sensor_configs.ts";
import type { Controls } from "../settings/controls.ts";
import type { ConfiguredStream } from "../streams/configured_stream.ts";

/** One buffer of a request. */
export interface HeldBuffer {
  readonly stream: ConfiguredStream;
  readonly bufferId: number;
  readonly buffer: GraphicBuffer;
  readonly acquireFence: Fence | null;
}

export interface Output extends HeldBuffer {
  /** Above 0, it goes back unfilled with a release fence that signals this much later. */
  readonly releaseFenceMs: number;
}

/** In shares of the active array, whatever the zoom, the lens and the pixel mode. */
export type SeenFace = Face & { readonly id: number };

/** What one sensor does for a frame. */
export interface SensorPlan {
  readonly sensorConfig: SensorConfig;
  /** On its own array, and with its own lens's values. */
  readonly controls: Controls;
  readonly mode: ReadoutMode;
  readonly outputs: readonly Output[];
  /** Its coordinates' distance from the middle, across and down, over that of the request's. In shares. */
  readonly stretch: readonly number[];
}

/** A request that has been accepted. */
export interface Frame {
  readonly frameNumber: number;
  readonly controls: Controls;
  readonly outputs: readonly Output[];
  /** A reprocess request has one. */
  readonly input?: HeldBuffer;
  /** At high speed, the later frames of a batch share its first's decisions. */
  readonly followsInBatch: boolean;
  /** The first fills the camera's own streams and feeds 3A. Each other is for one physical camera's. */
  readonly sensorPlans: readonly SensorPlan[];
  /** That of the first sensor. */
  readonly mode: ReadoutMode;
  readonly activePhysicalId?: string;
  /** The latest that were found before its exposure, if it asks for any. */
  readonly faces?: readonly SeenFace[];
  /** The number of the later request whose zoom it has. */
  readonly overriddenBy?: number;
  /** What changes in the frame if it takes the zoom of `later`. A camera with no override has none. */
  readonly zoomFrom?: (later: Frame) => Partial<Frame> | undefined;
  /** The shortest duration that its streams allow. */
  readonly minDurationNs: number;
  readonly submittedNs: number;
  readonly faults: readonly Fault[];
  /** For the simulated sensor alone: what is in front of the lens for this frame. */
  readonly scene: Scene;
}

export function buffersOf(
  { outputs, input }: { outputs: readonly HeldBuffer[]; input?: HeldBuffer },
): readonly HeldBuffer[] {
  return input ? [...outputs, input] : outputs;
}

export const INJECTED = "a fault was injected";

export function faultOf(frame: Frame, kind: Fault["kind"], streamId?: number): Fault | undefined {
  return frame.faults.find((fault) =>
    fault.kind === kind && (streamId ?? fault.stream) === fault.stream
  );
}

/** android.control.mode OFF_KEEP_STATE: the frame is manual, and 3A goes on as if it had not been. */
export function keepsState({ settings }: Controls): boolean {
  return settings.get("android.control.mode") === "OFF_KEEP_STATE";
}

export function feedsThreeA({ controls, followsInBatch }: Frame): boolean {
  return !followsInBatch && !keepsState(controls);
}

export interface AeDecision extends ExposureSplit {
  readonly state: TagValue<"android.control.aeState">;
  readonly frameDurationNs: number;
  readonly flashPower: number;
  /** The share of the frame's light that AE expects from the flash. */
  readonly flashShare: number;
  /** The light that metering last found, taking the scene to be of average reflectance. */
  readonly sceneLux: number;
  readonly flicker?: MainsHz;
}

export interface AfDecision {
  readonly state: TagValue<"android.control.afState">;
  readonly dioptres: number;
  readonly hasSceneChanged: boolean;
  /** The weights of the zones whose phase disparity it wants. */
  readonly phaseWindow?: Float32Array;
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

/**
 * Once 3A has decided, it is too late to change lens or readout mode. The ISP can still crop to a
 * later request's zoom, if the same lenses serve it.
 */
export function withLateZoom(frame: PlannedFrame, later: Frame): PlannedFrame {
  const { controls, overriddenBy, sensorPlans: plans } = frame.zoomFrom?.(later) ?? {};
  if (
    !controls ||
    !plans?.every((plan, at) => plan.sensorConfig === frame.sensorPlans[at].sensorConfig)
  ) {
    return frame;
  }
  const sensorPlans = plans.map((plan, at) => ({ ...plan, mode: frame.sensorPlans[at].mode }));
  return { ...frame, controls, overriddenBy, sensorPlans };
}

/** A frame that the sensor has begun. */
export interface Exposure {
  readonly frame: PlannedFrame;
  readonly timestampNs: number;
  /** Its place in a burst that is to be merged. */
  readonly burstIndex?: number;
}

/** A frame off the sensor. Whoever reads it holds `memory`, and the last to let go frees it. */
export interface Readout extends Pick<LiveFrame, "picture" | "memory" | "report"> {
  /** More for the result. */
  readonly summary: MetadataEntries;
  /** What RAW streams of its size get in place of `picture`: quad Bayer, or with shielded margins. */
  readonly forRaw?: HeldRaw;
  /** What the other streams are developed from in place of `picture`. */
  readonly withBokeh?: HeldRaw;
  /** A binned copy of what they are developed from, for the streams that `halvingModeFor` names. */
  readonly halved?: HeldRaw;
  /** What all streams are developed from in place of `picture`, which is its burst's first frame. */
  readonly merged?: MergedRaw;
  /** Those of the frame's other sensors. */
  readonly others?: readonly Readout[];
}

export interface HeldRaw {
  readonly picture: RawImage;
  readonly memory: GraphicBuffer;
}

export interface MergedRaw extends HeldRaw {
  /** That of the frame that the others were aligned to, with the noise that the merge left. */
  readonly report: SensorReport;
  /** In place of AE's. */
  readonly boost: number;
  readonly frameCount: number;
}

export function freeReadout(
  { memory, forRaw, withBokeh, halved, merged, others = [] }: Omit<Readout, "summary">,
): void {
  for (const held of [memory, forRaw?.memory, withBokeh?.memory, halved?.memory, merged?.memory]) {
    held?.[Symbol.dispose]();
  }
  others.forEach(freeReadout);
}

/** One frame's RAW in summary, with what the sensor was doing when it took it. */
export interface Statistics extends SensorReport, TimedZones {
  readonly frameNumber: number;
  /** Photosites of the binned array, each way, to a sample. */
  readonly binning: number;
  /** The nearest that the frame's lens can focus. */
  readonly maxDioptres: number;
  /** The lens that it was seen through, and the weights that go with that. */
  readonly seenBy: Pick<Controls, "lens" | "weights">;
  /** The white balance that the frame was given. The zones are from before it. */
  readonly gains: readonly number[];
  /** The light that the iris and the filter kept out. */
  readonly lostStops: number;
}

/** A quad Bayer sensor's RAW is left as it is for a request that wants nothing else. */
export function givesQuadBayer({ outputs }: Frame, { isQuadBayer }: CameraTraits): boolean {
  return isQuadBayer && outputs.length > 0 &&
    outputs.every(({ stream }) => classOf(stream.format) === "raw");
}
