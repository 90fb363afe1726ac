// The light that falls on the sensor in one readout mode. Painting the subject and blurring it cost
// more than a frame does, so each is kept until what it depends on changes.

import { raw16Layout } from "../../hal/formats.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Block } from "../../hal/heap.ts";
import { discShares } from "../../imaging/blur_disc.ts";
import { srgbToLinear } from "../../imaging/colour/spaces.ts";
import { packDrawing } from "../../imaging/drawing.ts";
import type { Reflectance } from "../../imaging/jobs/illuminate.ts";
import type { Mosaic } from "../../imaging/raw_image.ts";
import type { WorkerPool } from "../../imaging/worker_pool.ts";
import { chart, greyCard } from "./chart/chart.ts";
import type { Scene } from "./scene.ts";

/** A smaller blur, in samples, changes no value by a hundredth. */
const SHARP_DIAMETER = 0.5;

export class ImagePlane implements Disposable {
  readonly #pool: WorkerPool;
  readonly #size: Size;
  #subject: (Pick<Scene, "subject" | "fit"> & { reflectance: Reflectance }) | undefined;
  #subjectBlocks = new DisposableStack();
  readonly #sharp: Block;
  #sharpFilters: string | undefined;
  #blurred: Block | undefined;
  #blurredDiameter: number | undefined;

  constructor(pool: WorkerPool, { width, height }: Size) {
    this.#pool = pool;
    this.#size = { width, height };
    this.#sharp = pool.heap.allocate(raw16Layout(this.#size).byteLength);
  }

  /** Valid until the next call. */
  async light(scene: Scene, filters: readonly number[], blurDiameter: number): Promise<Mosaic> {
    const reflectance = await this.#reflectanceOf(scene);
    const sharp = this.#mosaicIn(this.#sharp);
    if (this.#sharpFilters !== String(filters)) {
      this.#sharpFilters = this.#blurredDiameter = undefined;
      await this.#pool.run("illuminate", { scene: reflectance, filters, light: sharp });
      this.#sharpFilters = String(filters);
    }
    if (blurDiameter < SHARP_DIAMETER) return sharp;
    this.#blurred ??= this.#pool.heap.allocate(this.#sharp.byteLength);
    const blurred = this.#mosaicIn(this.#blurred);
    if (this.#blurredDiameter !== blurDiameter) {
      this.#blurredDiameter = undefined;
      await this.#pool.run("defocus", {
        from: sharp,
        to: blurred,
        shares: discShares(blurDiameter),
      });
      this.#blurredDiameter = blurDiameter;
    }
    return blurred;
  }

  [Symbol.dispose](): void {
    this.#subjectBlocks.dispose();
    this.#sharp[Symbol.dispose]();
    this.#blurred?.[Symbol.dispose]();
  }

  #mosaicIn({ address }: Block): Mosaic {
    return { ...this.#size, address, rowStride: raw16Layout(this.#size).planes[0].rowStride };
  }

  async #reflectanceOf({ subject, fit }: Scene): Promise<Reflectance> {
    if (this.#subject?.subject === subject && this.#subject.fit === fit) {
      return this.#subject.reflectance;
    }
    this.#subject = this.#sharpFilters = undefined;
    this.#subjectBlocks.dispose();
    const blocks = this.#subjectBlocks = new DisposableStack();
    const store = (data: ArrayBufferView) => blocks.use(this.#pool.heap.store(data)).address;
    let reflectance: Reflectance;
    if (typeof subject === "string") {
      const drawing = subject === "chart" ? chart() : greyCard();
      const { shapes, edges } = packDrawing(drawing, this.#size);
      const shapeCount = drawing.shapes.length;
      reflectance = { kind: "drawing", shapes: store(shapes), shapeCount, edges: store(edges) };
    } else {
      const table = Float32Array.from({ length: 256 }, (_, code) => srgbToLinear(code / 255));
      const rgb = store(await subject.resized(this.#size, fit));
      reflectance = { kind: "picture", rgb, decodeTable: store(table) };
    }
    this.#subject = { subject, fit, reflectance };
    return reflectance;
  }
}
