// The distance to each point of the scene, from the same layers that the lens blurs.

import type { Size } from "../../hal/geometry.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { DepthField } from "../sensor.ts";
import type { Shift } from "./camera_motion.ts";
import type { Scene } from "./scene.ts";
import { type Eye, looksAlike } from "./seen_subject.ts";
import { LIGHT_ONE, stageLayers } from "./staged_subject.ts";

const MAP_WIDTH = 800;

export class DepthSensor {
  readonly #pool: WorkerPool;
  readonly #array: Size;
  readonly #size: Size;
  readonly #eye: Eye;
  #map: { scene: Scene; ratios: Float32Array } | undefined;

  constructor(pool: WorkerPool, array: Size, eye: Eye) {
    this.#eye = eye;
    this.#pool = pool;
    this.#array = array;
    this.#size = {
      width: MAP_WIDTH,
      height: 2 * Math.ceil(MAP_WIDTH * array.height / array.width / 2),
    };
  }

  async measure(scene: Scene, [shiftX, shiftY]: Shift = [0, 0]): Promise<DepthField> {
    if (!looksAlike(this.#eye, scene, this.#map?.scene)) {
      this.#map = { scene, ratios: await this.#draw(scene) };
    }
    const [{ ratios }, { width, height }, array] = [this.#map!, this.#size, this.#array];
    const cell = (share: number, cells: number) => Math.floor((share - Math.floor(share)) * cells);
    return (x, y) =>
      scene.distance *
      ratios[
        cell((y - shiftY) / array.height, height) * width + cell((x - shiftX) / array.width, width)
      ];
  }

  async #draw(scene: Scene): Promise<Float32Array> {
    using blocks = new DisposableStack();
    const ratios = new Float32Array(this.#size.width * this.#size.height).fill(1);
    for (
      const { window, mask, distanceRatio } of await stageLayers(
        this.#pool,
        blocks,
        scene,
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
          if (cover > LIGHT_ONE / 2) {
            ratios[(window.y + y) * this.#size.width + window.x + x] = distanceRatio;
          }
        });
      }
    }
    return ratios;
  }
}
