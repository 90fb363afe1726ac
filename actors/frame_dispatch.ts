// What the results and the streams are told of a frame, whether it is captured or reprocessed.

import type { BufferHolds } from "../hal/buffers/buffer_holds.ts";
import type { PhysicalCameraMetadata } from "../hal/captures.ts";
import { HalError } from "../hal/errors.ts";
import { areaOf } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { OpenCamera } from "../requests/open_camera.ts";
import type { FillSource } from "../requests/plan/fill_order.ts";
import {
  faultOf,
  type Frame,
  INJECTED,
  type Output,
  type PlannedFrame,
} from "../requests/plan/frames.ts";
import { isPicture } from "../requests/streams/configured_stream.ts";
import type { Post } from "./mail.ts";

export function injectedFatalError(frame: Frame): HalError | undefined {
  if (faultOf(frame, "disconnect")) {
    return new HalError("CAMERA_DISCONNECTED", `it was unplugged: ${INJECTED}`);
  }
  return faultOf(frame, "device") && new HalError("INTERNAL_ERROR", INJECTED);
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
  readonly #holds: BufferHolds;
  readonly #hasPartials: boolean;

  constructor({ traits, holds }: OpenCamera) {
    this.#holds = holds;
    this.#hasPartials = traits.characteristics.require("android.request.partialResultCount") > 1;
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

  begin(post: Post, { frameNumber }: Frame, timestamp: bigint, early: Metadata): void {
    post("results", { type: "SHUTTER", frameNumber, timestamp });
    if (!this.#hasPartials || early.size === 0) return;
    post("results", { type: "METADATA", frameNumber, result: early, isFinal: false });
  }

  finish(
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
        releaseSource: this.#holds.hold(source.memory),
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
