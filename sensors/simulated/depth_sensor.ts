// The distance to each point of the scene, from the same layers that the lens blurs.

import { clamp, type Size } from "../../hal/geometry.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { DepthField } from "../sensor.ts";
import type { Shift } from "./camera_motion.ts";
import { distanceAt, placementOf } from "./placement.ts";
import { type Backdrop, type SceneView, wallRatioOf } from "./scene_view.ts";
import { keyOf } from "./seen_subject.ts";
import { LIGHT_ONE, stageLayers } from "./staged_subject.ts";
import type { Eye } from "./viewpoint.ts";

const MAP_WIDTH = 800;
/** A point has the depth of the nearer of two things if that fills this much of it, so twigs stay whole. */
const NEAR_SHARE = 1 / 4;

export class DepthSensor {
  readonly #pool: WorkerPool;
  readonly #array: Size;
  readonly #size: Size;
  readonly #eye: Eye;
  #map: { key: string; ratios: Float32Array } | undefined;

  constructor(pool: WorkerPool, array: Size, eye: Eye) {
    this.#eye = eye;
    this.#pool = pool;
    this.#array = array;
    this.#size = {
      width: MAP_WIDTH,
      height: 2 * Math.ceil(MAP_WIDTH * array.height / array.width / 2),
    };
  }

  /** The second shift is the part of the first that a subject with a width has in its place already. */
  async measure(
    { backdrop, placed }: SceneView,
    [shiftX, shiftY]: Shift,
    [panX, panY]: Shift,
  ): Promise<DepthField> {
    // The map is not drawn again as the lens moves, only read larger or smaller.
    const { breathing } = backdrop, mapped = { ...backdrop, breathing: 1 };
    const key = keyOf(this.#eye, mapped);
    if (this.#map?.key !== key) this.#map = { key, ratios: await this.#draw(mapped) };
    const placement = placed && placementOf(placed, this.#eye, this.#array);
    const [{ ratios }, { width, height }, array] = [this.#map!, this.#size, this.#array];
    const cell = (share: number, cells: number) =>
      clamp(
        Math.floor((0.5 + (share - Math.floor(share) - 0.5) / breathing) * cells),
        0,
        cells - 1,
      );
    return (x, y) =>
      (placement && distanceAt(placement, x - shiftX + panX, y - shiftY + panY)) ??
        backdrop.distance * ratios[
            cell((y - shiftY) / array.height, height) * width +
            cell((x - shiftX) / array.width, width)
          ];
  }

  async #draw(backdrop: Backdrop): Promise<Float32Array> {
    using blocks = new DisposableStack();
    const ratios = new Float32Array(this.#size.width * this.#size.height).fill(
      wallRatioOf(backdrop.content),
    );
    for (
      const { window, mask, distanceRatio } of await stageLayers(
        this.#pool,
        blocks,
        backdrop,
        this.#eye,
        this.#size,
      )
    ) {
      for (let y = 0; y < mask.height; y++) {
        const row = new Uint16Array(
          this.#pool.heap.memory.buffer,
          mask.address + y * mask.rowStride,
          mask.width,
        );
        row.forEach((cover, x) => {
          const at = (window.y + y) * this.#size.width + window.x + x;
          const needed = distanceRatio < ratios[at] ? NEAR_SHARE : 1 - NEAR_SHARE;
          if (cover > needed * LIGHT_ONE) ratios[at] = distanceRatio;
        });
      }
    }
    return ratios;
  }
}
