// Develops a small picture of a frame, and has the detector look at it.

import { turnsBetween } from "../../hal/characteristics/camera_traits.ts";
import { intersect, projectedRect, rectOf, type Size, streamCrop } from "../../hal/geometry.ts";
import { FACE_PICTURE_SIZE } from "../../imaging/faces/face.ts";
import { FaceDetector } from "../../imaging/faces/face_detector.ts";
import { FaceTracks } from "../../imaging/faces/face_tracks.ts";
import { Isp } from "../../imaging/isp/isp.ts";
import type { HeapImage, View } from "../../imaging/isp/isp_settings.ts";
import { renderRgb } from "../../imaging/isp/rgb_render.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import {
  framingOf,
  inRawPixels,
  onPicture,
  sharesOf,
  sourceOf,
  stretchedOnto,
  UNIT_SQUARE,
  zoomOf,
} from "../../requests/framing.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { PlannedFrame, Readout, SeenFace } from "../../requests/plan/frames.ts";
import { type IspChoices, NO_ENHANCEMENT } from "../../requests/plan/isp_choices.ts";
import { lensFrameOf } from "../../requests/plan/lens_frame.ts";

/** A frame to look for faces in. */
export interface FacePicture {
  /** Makes the picture. */
  render(isp: Isp, target: HeapImage): Promise<void>;
  readonly size: Size;
  /** What the picture shows, in shares of the camera's own active array. */
  readonly shown: View;
  /** Lets go of the frame. */
  readonly release: () => void;
}

const PLAIN = {
  curves: new Array(3).fill({ kind: "SRGB" }),
  demosaic: "FAST",
  edge: "OFF",
  noiseReduction: "OFF",
} as const;

export function facePictureOf(
  camera: OpenCamera,
  frame: PlannedFrame,
  { picture, memory }: Readout,
  choices: IspChoices,
): FacePicture {
  const [plan] = frame.sensorPlans;
  const { controls: { settings, array }, sensorConfig } = plan;
  const framing = framingOf(settings, rectOf(settings.require("android.scaler.cropRegion")), array);
  // A webcam's picture may show less than its array.
  const field = "planes" in picture ? streamCrop({ x: 0, y: 0, ...array }, picture) : undefined;
  const crop = (field && intersect(framing.crop, field)) ?? framing.crop;
  const quarterTurns =
    (-turnsBetween(sensorConfig.traits, camera.traits) & 3) as View["quarterTurns"];
  const scale = FACE_PICTURE_SIZE / Math.max(crop.width, crop.height);
  const [across, down] = [crop.width, crop.height].map((side) =>
    2 * Math.max(8, Math.round(side * scale / 2))
  );
  const shrink = plan.stretch.map((factor) =>
    zoomOf(settings) / zoomOf(frame.controls.settings) / factor
  );
  return {
    size: quarterTurns & 1 ? { width: down, height: across } : { width: across, height: down },
    shown: { crop: stretchedOnto(sharesOf(crop, array), shrink, UNIT_SQUARE), quarterTurns },
    release: memory.hold(),
    render(isp, target) {
      if ("planes" in picture) {
        const view = { crop: onPicture({ ...framing, crop }, array, picture).crop, quarterTurns };
        return isp.reprocess(picture, view, NO_ENHANCEMENT, target);
      }
      const own = lensFrameOf(frame, plan, camera.sensorConfigs[0]);
      const chosen = { ...choices.forCapture(own, { ...target, useCase: "DEFAULT" }), ...PLAIN };
      return isp.develop(
        picture,
        inRawPixels({ crop, quarterTurns }, array, picture),
        chosen,
        target,
      );
    },
  };
}

export class FaceFinder implements AsyncDisposable {
  readonly #pool: WorkerPool;
  readonly #isp: Isp;
  readonly #detector = new FaceDetector();
  readonly #tracks = new FaceTracks();
  #idle: Promise<unknown> = Promise.resolve();

  constructor(pool: WorkerPool) {
    this.#pool = pool;
    this.#isp = new Isp(pool);
  }

  /** One at a time. Best first. */
  find(picture: FacePicture): Promise<SeenFace[]> {
    const finding = this.#find(picture);
    this.#idle = finding.catch(() => {});
    return finding;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#detector.close();
    await this.#idle;
    this.#isp[Symbol.dispose]();
  }

  async #find({ render, size, shown, release }: FacePicture): Promise<SeenFace[]> {
    using rgb = await renderRgb(this.#pool.heap, size, (target) => render(this.#isp, target))
      .finally(release);
    const onArray = ({ x, y }: { x: number; y: number }) => {
      const [across, down] = sourceOf(shown, size, x - 0.5, y - 0.5);
      return { x: across, y: down };
    };
    const found = await this.#detector.detect({ ...size, rgb: rgb.view(Uint8Array) });
    return this.#tracks.identify(found.map(({ box, score, leftEye, rightEye, mouth }) => ({
      box: projectedRect(box, ([x, y]) => sourceOf(shown, size, x - 0.5, y - 0.5)),
      score,
      leftEye: onArray(leftEye),
      rightEye: onArray(rightEye),
      mouth: onArray(mouth),
    })));
  }
}
