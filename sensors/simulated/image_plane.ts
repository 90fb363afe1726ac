// The light that falls on the sensor in one readout mode. Painting the subject and blurring it cost
// more than a frame does, so each is kept until what it depends on changes.

import type { Rect, Size } from "../../hal/geometry.ts";
import type { Mosaic } from "../../imaging/raw/raw_image.ts";
import { discShares } from "../../imaging/simulation/blur_disc.ts";
import type {
  IlluminateJob,
  Reflectance,
  SiteFilter,
} from "../../imaging/simulation/illuminate.ts";
import type { SweepJob } from "../../imaging/simulation/sweep.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { Scene } from "./scene.ts";
import { type Eye, looksAlike } from "./seen_subject.ts";
import {
  allocateMosaic,
  type StagedLayer,
  stageLayers,
  stageReflectance,
} from "./staged_subject.ts";

/** How the part of a subject at one distance looks. */
export interface Look {
  readonly blurDiameter: number;
  /** From 0 to 1. */
  readonly brightness: number;
}

/** What is fixed about how light reaches one sensor in one mode. */
export interface Optics extends Pick<IlluminateJob, "distortion" | "isQuad"> {
  readonly eye: Eye;
}

interface Staged {
  readonly scene: Scene;
  readonly reflectance: Reflectance;
  readonly layers: readonly StagedLayer[];
}

/** A smaller blur, in samples, changes no value by a hundredth. */
const SHARP_DIAMETER = 0.5;

function partOf({ address, rowStride }: Mosaic, { x, y, width, height }: Rect): Mosaic {
  return { address: address + y * rowStride + x * 2, rowStride, width, height };
}

/** Each image that it gives is valid until the next call. */
export class ImagePlane implements Disposable {
  readonly #pool: WorkerPool;
  readonly #frame: Size;
  readonly #eye: Eye;
  readonly #lens: Omit<Optics, "eye">;
  readonly #blocks = new DisposableStack();
  #subjectBlocks = new DisposableStack();
  #staged: Staged | undefined;
  readonly #stages = new Map<"sharp" | "blurred" | "swept", { light: Mosaic; key?: string }>();

  constructor(pool: WorkerPool, { width, height }: Size, { eye, ...lens }: Optics) {
    this.#pool = pool;
    this.#frame = { width, height };
    this.#eye = eye;
    this.#lens = lens;
  }

  async sharp(scene: Scene, filters: readonly SiteFilter[]): Promise<Mosaic> {
    const { reflectance } = await this.#stage(scene);
    const job = {
      scene: reflectance,
      frame: this.#frame,
      ...this.#lens,
      filters,
      origin: { x: 0, y: 0 },
    };
    return await this.#keep(
      "sharp",
      filters,
      (light) => this.#pool.run("illuminate", { ...job, light }),
    );
  }

  /** `lookAt` takes a distance as a share of the subject's. */
  async blurred(
    scene: Scene,
    filters: readonly SiteFilter[],
    lookAt: (distanceRatio: number) => Look,
  ): Promise<Mosaic> {
    const sharp = await this.sharp(scene, filters);
    const { layers } = this.#staged!;
    const [base, ...looks] = [1, ...layers.map(({ distanceRatio }) => distanceRatio)].map(lookAt);
    if (layers.length === 0 && base.blurDiameter < SHARP_DIAMETER && base.brightness === 1) {
      return sharp;
    }
    return await this.#keep("blurred", [filters, base, looks], async (light) => {
      await this.#defocus(sharp, light, base);
      for (const [index, { window, mask, distanceRatio }] of layers.entries()) {
        using blocks = new DisposableStack();
        const [over, softMask] = [0, 1].map(() => allocateMosaic(this.#pool, blocks, window));
        // An outline belongs to whichever side of it is nearer.
        const { blurDiameter } = distanceRatio < 1 ? looks[index] : base;
        await this.#defocus(partOf(sharp, window), over, looks[index]);
        await this.#defocus(mask, softMask, { blurDiameter, brightness: 1 });
        await this.#pool.run("blend", { light: partOf(light, window), over, mask: softMask });
      }
    });
  }

  async swept(job: Omit<SweepJob, "to">): Promise<Mosaic> {
    const { light } = this.#stageOf("swept");
    await this.#pool.run("sweep", { ...job, to: light });
    return light;
  }

  [Symbol.dispose](): void {
    this.#subjectBlocks.dispose();
    this.#blocks.dispose();
  }

  #defocus(from: Mosaic, to: Mosaic, { blurDiameter, brightness }: Look): Promise<void> {
    const shares = blurDiameter < SHARP_DIAMETER ? [1] : discShares(blurDiameter);
    return this.#pool.run("defocus", {
      from,
      to,
      shares,
      gain: brightness,
      isQuad: this.#lens.isQuad,
    });
  }

  #stageOf(name: "sharp" | "blurred" | "swept"): { light: Mosaic; key?: string } {
    if (!this.#stages.has(name)) {
      this.#stages.set(name, { light: allocateMosaic(this.#pool, this.#blocks, this.#frame) });
    }
    return this.#stages.get(name)!;
  }

  async #keep(
    name: "sharp" | "blurred",
    inputs: unknown,
    make: (light: Mosaic) => Promise<void>,
  ): Promise<Mosaic> {
    const [stage, key] = [this.#stageOf(name), JSON.stringify(inputs)];
    if (stage.key !== key) {
      stage.key = undefined;
      await make(stage.light);
      stage.key = key;
    }
    return stage.light;
  }

  async #stage(scene: Scene): Promise<Staged> {
    if (looksAlike(this.#eye, scene, this.#staged?.scene)) return this.#staged!;
    this.#staged = undefined;
    for (const stage of this.#stages.values()) stage.key = undefined;
    this.#subjectBlocks.dispose();
    const blocks = this.#subjectBlocks = new DisposableStack();
    const reflectance = await stageReflectance(this.#pool, blocks, scene, this.#eye, this.#frame);
    const layers = await stageLayers(this.#pool, blocks, scene, this.#eye, this.#frame, this.#lens);
    return this.#staged = { scene, reflectance, layers };
  }
}
