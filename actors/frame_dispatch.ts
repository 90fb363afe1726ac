// What the sensor actor tells the others at each point of a frame: its start, its readout, its loss.

import { flatShading, type ShadingMap } from "../imaging/shading.ts";
import type { Exposure } from "./exposure_timer.ts";
import { faultOf, INJECTED, type PlannedFrame } from "./frames.ts";
import type { Post } from "./mail.ts";
import { earlyResult, finalResult } from "./result_metadata.ts";
import type { Rig } from "./rig.ts";
import type { Readout } from "./sensor_driver.ts";

export class FrameDispatch {
  readonly #rig: Rig;
  readonly #noShading: ShadingMap;

  constructor(rig: Rig) {
    this.#rig = rig;
    this.#noShading = flatShading(rig.module.shading.columns, rig.module.shading.rows);
  }

  started(post: Post, { frame, timestampNs }: Exposure): void {
    const { frameNumber } = frame;
    post("results", { type: "SHUTTER", frameNumber, timestamp: BigInt(timestampNs) });
    if (!this.#rig.api.hasPartialResults) return;
    post("results", { type: "METADATA", frameNumber, result: earlyResult(frame), isFinal: false });
  }

  /** `cancelReason` is set if a flush began while the frame was being exposed. */
  readOut(
    post: Post,
    { frame, timestampNs }: Exposure,
    readout: Readout,
    cancelReason?: string,
  ): void {
    const { frameNumber, controls: { settings, crop, curves }, ae, awb: { gains, matrix } } = frame;
    const { module, api } = this.#rig;
    const shading = settings.get("android.shading.mode") === "OFF"
      ? this.#noShading
      : module.shading;
    const isp = { gains, matrix, boost: ae.boost / 100, shading, curves };
    const final = finalResult(this.#rig, frame, {
      timestamp: BigInt(timestampNs),
      report: readout.report,
      shading,
    });
    const wholeResult = () => earlyResult(frame).with(final);
    if (faultOf(frame, "result")) {
      post("results", { type: "METADATA_FAILED", frameNumber, reason: INJECTED });
    } else {
      const result = api.hasPartialResults ? final : wholeResult();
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
      const order = { frameNumber, output, readout, crop, isp, wholeResult, cancelReason };
      post(`stream${streamId}`, {
        type: "FILL",
        frameNumber,
        order: { ...order, releaseRaw: readout.memory.hold() },
      });
    }
  }

  /** Once any metadata has gone out the request cannot fail whole, so each part is failed instead. */
  lost(post: Post, { frameNumber, outputs }: PlannedFrame, reason: string): void {
    if (!this.#rig.api.hasPartialResults) {
      return post("results", { type: "REQUEST_FAILED", frameNumber, reason });
    }
    post("results", { type: "METADATA_FAILED", frameNumber, reason });
    for (const { stream: { id: streamId }, acquireFence: releaseFence } of outputs) {
      post("results", { type: "BUFFER_FAILED", frameNumber, streamId, reason, releaseFence });
    }
  }
}
