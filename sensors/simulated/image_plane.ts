// The light that falls on the sensor in one readout mode. Painting the scene and blurring it cost
// more than a frame does, so each is kept until what it depends on changes.

import type { Mosaic } from "../../imaging/raw/raw_image.ts";
import type { SiteFilter } from "../../imaging/simulation/illuminate.ts";
import type { SweepJob } from "../../imaging/simulation/sweep.ts";
import type { Shift } from "./camera_motion.ts";
import { applyLook, changesNothing, type Optics, type Viewing } from "./look.ts";
import { placementOf } from "./placement.ts";
import {
  type Backdrop,
  backdropRatioOf,
  idOf,
  peakOf,
  type SceneView,
  wallRatioOf,
} from "./scene_view.ts";
import { keyOf, seenBackdrop } from "./seen_subject.ts";
import { allocateMosaic, paint, partOf, type StagedLayer, stageLayers } from "./staged_subject.ts";
import { SubjectLight } from "./subject_light.ts";

type StageName = "sharp" | "blurred" | "composed" | "swept";

interface Stage {
  readonly light: Mosaic;
  /** Of what it holds. */
  key?: string;
}

/** Each image that it gives is valid until the next call. */
export class ImagePlane implements Disposable {
  readonly optics: Optics;
  readonly #blocks = new DisposableStack();
  readonly #subject: SubjectLight;
  readonly #stages = new Map<StageName, Stage>();
  #layers: { key: string; blocks: DisposableStack; list: readonly StagedLayer[] } | undefined;

  constructor(optics: Optics) {
    this.optics = optics;
    this.#subject = this.#blocks.use(new SubjectLight(optics));
    this.#blocks.defer(() => this.#layers?.blocks.dispose());
  }

  /** Paints the backdrop ahead of the frames that will need it. */
  async prepare(backdrop: Backdrop, filters: readonly SiteFilter[]): Promise<void> {
    await this.#sharp(backdrop, filters, 1);
    await this.#layersOf(backdrop);
  }

  /** `panShift` is how far a pan has moved the background of a subject, which is itself drawn where it now is. */
  async lightOf(view: SceneView, viewing: Viewing, panShift: Shift): Promise<Mosaic> {
    const { pool, eye, frame } = this.optics, { placed } = view;
    const behind = await this.#backdrop(view, viewing);
    const placement = placed && placementOf(placed, eye, frame);
    const isPanned = panShift.some((shift) => shift !== 0);
    if (!placement && !isPanned) return behind.light;
    const looks = placement ? this.#subject.looksOf(placement, view.distance, viewing) : [];
    const inputs = [
      behind.key,
      panShift,
      placement && idOf(placed.content),
      placement?.toFrame,
      looks,
      viewing.sourceShareAt(1),
    ];
    const { light } = await this.#keep("composed", inputs, async (to) => {
      const from = behind.light;
      await (!isPanned ? pool.run("copy", { from, to }) : pool.run("sweep", {
        from,
        to,
        path: [panShift, panShift],
        exposedShare: 1,
        vignetting: [0, 0, 0, 0],
      }));
      if (placement) await this.#subject.layOver(to, placed.content, placement, viewing, looks);
    });
    return light;
  }

  async swept(job: Omit<SweepJob, "to">): Promise<Mosaic> {
    const { light } = this.#stageOf("swept");
    await this.optics.pool.run("sweep", { ...job, to: light });
    return light;
  }

  [Symbol.dispose](): void {
    this.#blocks.dispose();
  }

  #sharp(backdrop: Backdrop, filters: readonly SiteFilter[], sourceShare: number): Promise<Stage> {
    const { pool, frame, eye, lens } = this.optics;
    const job = { frame, ...lens, filters, sourceShare, origin: { x: 0, y: 0 } };
    return this.#keep(
      "sharp",
      [keyOf(eye, backdrop), filters, sourceShare],
      (light) => paint(pool, seenBackdrop(backdrop, eye, frame), { ...job, light }),
    );
  }

  async #backdrop(view: SceneView, { filters, lookAt, sourceShareAt }: Viewing): Promise<Stage> {
    const [{ backdrop, backdrop: { content } }, optics] = [view, this.optics];
    const [ratio, wallRatio] = [backdropRatioOf(view), wallRatioOf(content)];
    const sharp = await this.#sharp(
      backdrop,
      filters,
      peakOf(content) > 1 ? sourceShareAt(ratio * wallRatio) : 1,
    );
    const layers = await this.#layersOf(backdrop);
    const [wall, ...looks] = [wallRatio, ...layers.map(({ distanceRatio }) => distanceRatio)]
      .map((own) => lookAt(ratio * own));
    // Plain grey is the usual background, and is the same however it is blurred.
    const base = view.placed && content === "grey" ? { ...wall, blurDiameter: 0 } : wall;
    if (layers.length === 0 && changesNothing(base)) return sharp;
    return await this.#keep("blurred", [sharp.key, base, looks], async (light) => {
      await applyLook(optics, sharp.light, light, base);
      for (const [index, { window, mask, distanceRatio }] of layers.entries()) {
        using blocks = new DisposableStack();
        const [over, softMask] = [0, 1].map(() => allocateMosaic(optics.pool, blocks, window));
        // An outline belongs to whichever side of it is nearer.
        const { blurDiameter } = distanceRatio < wallRatio ? looks[index] : base;
        await applyLook(optics, partOf(sharp.light, window), over, looks[index]);
        await applyLook(optics, mask, softMask, { blurDiameter, brightness: 1 });
        await optics.pool.run("blend", { light: partOf(light, window), over, mask: softMask });
      }
    });
  }

  async #layersOf(backdrop: Backdrop): Promise<readonly StagedLayer[]> {
    const { pool, frame, eye, lens } = this.optics, key = keyOf(eye, backdrop);
    if (this.#layers?.key === key) return this.#layers.list;
    this.#layers?.blocks.dispose();
    this.#layers = undefined;
    using blocks = new DisposableStack();
    const list = await stageLayers(pool, blocks, backdrop, eye, frame, lens);
    this.#layers = { key, blocks: blocks.move(), list };
    return list;
  }

  #stageOf(name: StageName): Stage {
    const { pool, frame } = this.optics;
    if (!this.#stages.has(name)) {
      this.#stages.set(name, { light: allocateMosaic(pool, this.#blocks, frame) });
    }
    return this.#stages.get(name)!;
  }

  async #keep(
    name: StageName,
    inputs: unknown,
    make: (light: Mosaic) => Promise<void>,
  ): Promise<Stage> {
    const [stage, key] = [this.#stageOf(name), JSON.stringify(inputs)];
    if (stage.key !== key) {
      stage.key = undefined;
      await make(stage.light);
      stage.key = key;
    }
    return stage;
  }
}
