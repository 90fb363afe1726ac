// Develops a small picture of a frame, and has the detector look at it.

import { projectedRect } from "../../hal/geometry.ts";
import { FaceDetector } from "../../imaging/faces/face_detector.ts";
import { FaceTracks } from "../../imaging/faces/face_tracks.ts";
import { Isp } from "../../imaging/isp/isp.ts";
import { renderRgb } from "../../imaging/isp/rgb_render.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { sourceOf } from "../../requests/framing.ts";
import type { SeenFace } from "../../requests/plan/frames.ts";
import type { FaceSearch } from "../mail.ts";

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
  find(search: FaceSearch): Promise<SeenFace[]> {
    const finding = this.#find(search);
    this.#idle = finding.catch(() => {});
    return finding;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#detector.close();
    await this.#idle;
    this.#isp[Symbol.dispose]();
  }

  async #find({ render, size, shown, release }: FaceSearch): Promise<SeenFace[]> {
    using rgb = await renderRgb(this.#pool.heap, size, (target) => render(this.#isp, target))
      .finally(release);
    const onArray = ({ x, y }: { x: number; y: number }) => {
      const [across, down] = sourceOf(shown, size, x - 0.5, y - 0.5);
      return { x: across, y: down };
    };
    const picture = { ...size, rgb: rgb.view(Uint8Array) };
    const found = await this.#detector.detect(picture, { isContinuation: true });
    return this.#tracks.identify(found.map(({ box, score, leftEye, rightEye, mouth }) => ({
      box: projectedRect(box, ([x, y]) => sourceOf(shown, size, x - 0.5, y - 0.5)),
      score,
      leftEye: onArray(leftEye),
      rightEye: onArray(rightEye),
      mouth: onArray(mouth),
    })));
  }
}
