// What the other actors are told at each point of a frame: its start, its readout, its loss.

import type { PhysicalCameraMetadata } from "../hal/captures.ts";
import { HalError, messageOf } from "../hal/errors.ts";
import { areaOf } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { viewOf } from "../requests/framing.ts";
import type { OpenCamera } from "../requests/open_camera.ts";
import { wantsFaces } from "../requests/plan/face_metadata.ts";
import {
  type Exposure,
  faultOf,
  type Frame,
  INJECTED,
  type Output,
  type PlannedFrame,
  type Readout,
} from "../requests/plan/frames.ts";
import { lensFrameOf } from "../requests/plan/lens_frame.ts";
import { earlyResult, logicalResult, reprocessResults } from "../requests/plan/result_metadata.ts";
import type { SensorConfig } from "../requests/sensor_configs.ts";
import { imageSizeOf, isPicture } from "../requests/streams/configured_stream.ts";
import { facePictureOf } from "./faces/face_finder.ts";
import type { Post } from "./mail.ts";
import { ReadoutOutcomes } from "./sensor/readout_outcome.ts";
import type { FillSource } from "./stream/stream_filler.ts";

export function injectedFatalError(frame: Frame): HalError | undefined {
  if (faultOf(frame, "disconnect")) {
    return new HalError("CAMERA_DISCONNECTED", `it was unplugged: ${INJECTED}`);
  }
  return faultOf(frame, "device") && new HalError("INTERNAL_ERROR", INJECTED);
}

/** After this many frames lost in a row, the sensor is taken to be dead. */
const MAX_LOSSES = 3;

export function fatalErrorOfLoss(error: unknown, lossesBefore: number): HalError | undefined {
  if (error instanceof HalError && error.status === "CAMERA_DISCONNECTED") return error;
  if (lossesBefore + 1 < MAX_LOSSES) return undefined;
  return new HalError(
    "INTERNAL_ERROR",
    `${MAX_LOSSES} frames in a row were lost: ${messageOf(error)}`,
  );
}

/** For a frame that has not started. A fatal fault that it carries still strikes. */
export function failRequest(post: Post, frame: Frame, reason: string): void {
  const error = injectedFatalError(frame);
  if (error) post("device", { type: "FATAL_ERROR", error });
  post("results", { type: "REQUEST_FAILED", frameNumber: frame.frameNumber, reason });
}

/** What a frame's buffers and final metadata are made from. */
interface Ending {
  readonly early: () => Metadata;
  readonly final: Metadata;
  readonly physical?: readonly PhysicalCameraMetadata[];
  sourceFor(output: Output): FillSource;
}

export class FrameDispatch {
  readonly #camera: OpenCamera;
  readonly #hasPartials: boolean;
  readonly #outcomes: ReadonlyMap<SensorConfig, ReadoutOutcomes>;

  constructor(camera: OpenCamera) {
    this.#camera = camera;
    this.#hasPartials =
      camera.traits.characteristics.require("android.request.partialResultCount") > 1;
    this.#outcomes = new Map(
      camera.sensorConfigs.map((sensorConfig) => [sensorConfig, new ReadoutOutcomes(sensorConfig)]),
    );
  }

  started(post: Post, { frame, timestampNs }: Exposure): void {
    this.#begin(post, frame, BigInt(timestampNs), earlyResult(this.#camera, frame));
  }

  /** `cancelReason` is set if a flush began while the frame was being exposed. */
  readOut(post: Post, exposure: Exposure, readout: Readout, cancelReason?: string): void {
    const { frame, frame: { frameNumber, sensorPlans }, timestampNs } = exposure;
    const [camera, readouts] = [this.#camera, [readout, ...readout.others ?? []]];
    const outcomes = sensorPlans.map((plan, at) => {
      const own = { frame: lensFrameOf(frame, plan, camera.sensorConfigs[0]), timestampNs };
      return this.#outcomes.get(plan.sensorConfig)!.of(own, readouts[at]);
    });
    const physical = sensorPlans.slice(1).map(({ sensorConfig }, at) => ({
      physicalCameraId: sensorConfig.physicalId,
      metadata: earlyResult(sensorConfig, frame).with(
        outcomes[at + 1].result.pick(sensorConfig.traits.resultKeys),
      ),
    }));
    this.#finish(post, frame, {
      early: () => earlyResult(camera, frame),
      final: logicalResult(camera, frame, outcomes[0].result),
      physical,
      sourceFor: (output) =>
        outcomes[sensorPlans.findIndex(({ outputs }) => outputs.includes(output))].sourceFor(
          output,
        ),
    }, cancelReason);
    if (!wantsFaces(frame) || cancelReason !== undefined) return;
    const { choices } = this.#outcomes.get(sensorPlans[0].sensorConfig)!;
    post("faces", {
      type: "LOOK",
      frameNumber,
      picture: facePictureOf(camera, frame, readout, choices),
    });
  }

  reprocess(post: Post, frame: Frame): void {
    const { controls: { settings }, input } = frame;
    const { buffer } = input!;
    const { traits, sensorConfigs: [own] } = this.#camera;
    const [early, final] = reprocessResults(settings);
    const crop = { x: 0, y: 0, width: buffer.width, height: buffer.height };
    const isQuadBayer = settings.get("android.sensor.rawBinningFactorUsed") ?? true;
    const sourceFor = ({ stream }: Output): FillSource => {
      const shape = { ...imageSizeOf(stream, settings), rotation: stream.rotation };
      const common = { memory: buffer, traits, view: viewOf({ crop, clockwiseTurns: 0 }, shape) };
      if (buffer.format === "RAW16") return { ...common, kind: "rawInput", isQuadBayer };
      const enhancement = this.#outcomes.get(own)!.choices.forReprocess(settings, stream);
      return { ...common, kind: "input", enhancement };
    };
    this.#begin(post, frame, settings.require("android.sensor.timestamp"), early);
    this.#finish(post, frame, { early: () => early, final, sourceFor });
  }

  /** Once any metadata has gone out the request cannot fail whole, so each part is failed instead. */
  lost(post: Post, { frameNumber, outputs }: PlannedFrame, reason: string): void {
    if (!this.#hasPartials) {
      return post("results", { type: "REQUEST_FAILED", frameNumber, reason });
    }
    post("results", { type: "METADATA_FAILED", frameNumber, reason });
    for (const { stream: { id: streamId }, acquireFence: releaseFence } of outputs) {
      post("results", { type: "BUFFER_FAILED", frameNumber, streamId, reason, releaseFence });
    }
  }

  #begin(post: Post, { frameNumber }: Frame, timestamp: bigint, early: Metadata): void {
    post("results", { type: "SHUTTER", frameNumber, timestamp });
    if (!this.#hasPartials || early.size === 0) return;
    post("results", { type: "METADATA", frameNumber, result: early, isFinal: false });
  }

  #finish(
    post: Post,
    frame: Frame,
    { early, final, physical = [], sourceFor }: Ending,
    cancelReason?: string,
  ): void {
    const { frameNumber } = frame;
    const wholeResult = () => early().with(final);
    if (faultOf(frame, "result")) {
      post("results", { type: "METADATA_FAILED", frameNumber, reason: INJECTED });
    } else {
      const result = this.#hasPartials ? final : wholeResult();
      post("results", { type: "METADATA", frameNumber, result, physical, isFinal: true });
    }
    const [mainSize] = frame.outputs.map(({ stream }) => stream).filter(isPicture)
      .sort((a, b) => areaOf(b) - areaOf(a));
    for (const output of frame.outputs) {
      const { stream: { id: streamId }, acquireFence: releaseFence } = output;
      if (faultOf(frame, "buffer", streamId)) {
        post("results", {
          type: "BUFFER_FAILED",
          frameNumber,
          streamId,
          reason: INJECTED,
          releaseFence,
        });
        continue;
      }
      const source = sourceFor(output);
      const order = {
        frameNumber,
        output,
        source,
        releaseSource: source.memory.hold(),
        wholeResult: () =>
          physical.find((lens) => lens.physicalCameraId === output.stream.physicalCameraId)
            ?.metadata ?? wholeResult(),
        mainSize,
        cancelReason,
      };
      post(`stream${streamId}`, { type: "FILL", frameNumber, order });
    }
  }
}
