// What the other actors are told at each point of a frame: its start, its readout, its loss.

import { HalError, messageOf } from "../hal/errors.ts";
import { type Rect, rectOf } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { POINT_CLOUD_GRID } from "../imaging/depth_images.ts";
import {
  type Exposure,
  faultOf,
  type Frame,
  INJECTED,
  type Output,
  type PlannedFrame,
  type Readout,
} from "./frames.ts";
import { framingOf, onPicture, viewOf, zoomOf } from "./framing.ts";
import { IspChoices, NO_ENHANCEMENT } from "./isp_choices.ts";
import type { Post } from "./mail.ts";
import { earlyResult, finalResult, reprocessResults } from "./result_metadata.ts";
import type { Rig } from "./rig.ts";
import type { FillSource } from "./stream_filler.ts";
import { VideoStabiliser } from "./video_stabiliser.ts";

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

export class FrameDispatch {
  readonly #rig: Rig;
  readonly #hasPartials: boolean;
  readonly #choices: IspChoices;
  readonly #stabiliser = new VideoStabiliser();

  constructor(rig: Rig) {
    this.#rig = rig;
    this.#hasPartials =
      rig.traits.characteristics.require("android.request.partialResultCount") > 1;
    this.#choices = new IspChoices(rig);
  }

  started(post: Post, { frame, timestampNs }: Exposure): void {
    this.#begin(post, frame, BigInt(timestampNs), earlyResult(this.#rig, frame));
  }

  /** `cancelReason` is set if a flush began while the frame was being exposed. */
  readOut(post: Post, exposure: Exposure, readout: Readout, cancelReason?: string): void {
    const { frame, timestampNs } = exposure;
    const { settings } = frame.controls;
    const { picture, memory, report } = readout;
    const { activeArray } = this.#rig.traits;
    const region = this.#regionOf(exposure, readout);
    const framing = framingOf(settings, region, activeArray);
    const shading = this.#choices.shadingOf(settings);
    const final = finalResult(this.#rig, frame, {
      timestamp: BigInt(timestampNs),
      readout,
      region,
      shading,
    });
    const sourceFor = ({ stream }: Output): FillSource => {
      if ("planes" in picture) {
        const view = viewOf(onPicture(framing, activeArray, picture), stream);
        return { kind: "input", memory, view, enhancement: NO_ENHANCEMENT };
      }
      const isp = this.#choices.forCapture(frame, stream, report.noise);
      if (!stream.offer.isDepth) {
        return { kind: "raw", memory, raw: picture, view: viewOf(framing, stream), isp };
      }
      const view = viewOf(
        framing,
        stream.format === "BLOB" ? { ...stream, ...POINT_CLOUD_GRID } : stream,
      );
      return {
        kind: "depth",
        memory,
        depth: report.depth!,
        view,
        isCorrected: isp.distortion !== undefined,
      };
    };
    this.#finish(
      post,
      frame,
      [() => earlyResult(this.#rig, frame), final],
      sourceFor,
      cancelReason,
    );
  }

  reprocess(post: Post, frame: Frame): void {
    const { controls: { settings }, input } = frame;
    const { buffer } = input!;
    const [early, final] = reprocessResults(settings);
    const framing = {
      crop: { x: 0, y: 0, width: buffer.width, height: buffer.height },
      clockwiseTurns: 0,
    };
    this.#begin(post, frame, settings.require("android.sensor.timestamp"), early);
    this.#finish(post, frame, [() => early, final], ({ stream }) => ({
      kind: "input",
      memory: buffer,
      view: viewOf(framing, stream),
      enhancement: this.#choices.forReprocess(settings, stream),
    }));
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

  /** The crop region that the frame really gets, in the coordinates of metadata. */
  #regionOf(
    { frame: { controls: { settings } }, timestampNs }: Exposure,
    { report }: Readout,
  ): Rect {
    const region = rectOf(settings.require("android.scaler.cropRegion"));
    if (settings.get("android.control.videoStabilizationMode") === "OFF") {
      this.#stabiliser.reset();
      return region;
    }
    const shift = (report.imageShift ?? [0, 0]).map((pixels) => pixels * zoomOf(settings));
    return this.#stabiliser.steady(region, shift, timestampNs);
  }

  #begin(post: Post, { frameNumber }: Frame, timestamp: bigint, early: Metadata): void {
    post("results", { type: "SHUTTER", frameNumber, timestamp });
    if (!this.#hasPartials || early.size === 0) return;
    post("results", { type: "METADATA", frameNumber, result: early, isFinal: false });
  }

  #finish(
    post: Post,
    frame: Frame,
    [early, final]: [() => Metadata, Metadata],
    sourceFor: (output: Output) => FillSource,
    cancelReason?: string,
  ): void {
    const { frameNumber } = frame;
    const wholeResult = () => early().with(final);
    if (faultOf(frame, "result")) {
      post("results", { type: "METADATA_FAILED", frameNumber, reason: INJECTED });
    } else {
      const result = this.#hasPartials ? final : wholeResult();
      post("results", { type: "METADATA", frameNumber, result, isFinal: true });
    }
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
        wholeResult,
        cancelReason,
      };
      post(`stream${streamId}`, { type: "FILL", frameNumber, order });
    }
  }
}
