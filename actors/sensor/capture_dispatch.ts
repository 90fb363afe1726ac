// Turns an exposure and its readouts into the frame's results, its streams' orders and a search for faces.

import type { OpenCamera } from "../../requests/open_camera.ts";
import { wantsFaces } from "../../requests/plan/face_metadata.ts";
import type { Exposure, PlannedFrame, Readout } from "../../requests/plan/frames.ts";
import { lensFrameOf } from "../../requests/plan/lens_frame.ts";
import { earlyResult, logicalResult } from "../../requests/plan/result_metadata.ts";
import type { SensorConfig } from "../../requests/sensor_configs.ts";
import { FrameDispatch } from "../frame_dispatch.ts";
import type { Post } from "../mail.ts";
import { faceSearchOf } from "./face_search.ts";
import { ReadoutOutcomes } from "./readout_outcome.ts";

export class CaptureDispatch {
  readonly #camera: OpenCamera;
  readonly #dispatch: FrameDispatch;
  readonly #outcomes: ReadonlyMap<SensorConfig, ReadoutOutcomes>;

  constructor(camera: OpenCamera) {
    this.#camera = camera;
    this.#dispatch = new FrameDispatch(camera);
    this.#outcomes = new Map(
      camera.sensorConfigs.map((config) => [config, new ReadoutOutcomes(config, camera.pool.heap)]),
    );
  }

  started(post: Post, { frame, timestampNs }: Exposure): void {
    this.#dispatch.begin(post, frame, BigInt(timestampNs), earlyResult(this.#camera, frame));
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
    this.#dispatch.finish(post, frame, {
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
      search: faceSearchOf(camera, frame, readout, choices),
    });
  }

  lost(post: Post, frame: PlannedFrame, reason: string): void {
    this.#dispatch.lost(post, frame, reason);
  }
}
