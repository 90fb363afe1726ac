// Lays a subject of a real size over the light of its background. It is blurred apart from that, so
// neither bleeds into the other, and in slices of equal distance, so focus falls off along a tilt.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { boundsOf, type Rect } from "../../hal/geometry.ts";
import { distortionFactor } from "../../imaging/lens_model.ts";
import type { Mosaic } from "../../imaging/raw/raw_image.ts";
import { MAX_BLUR_REACH } from "../../imaging/simulation/blur_disc.ts";
import { clipped, outlineOf } from "../../imaging/simulation/polygons.ts";
import { log } from "../../platform/math.ts";
import { grey } from "./chart/outlines.ts";
import { applyLook, changesNothing, type Look, type Optics, type Viewing } from "./look.ts";
import { dioptresAt, type Placement } from "./placement.ts";
import type { Still } from "./scene.ts";
import { idOf, peakOf } from "./scene_view.ts";
import { seenPlaced } from "./seen_subject.ts";
import { allocateMosaic, paint, paintMask, partOf, windowAround } from "./staged_subject.ts";

/** Neighbouring slices differ by about this much blur, in samples, and by this much in distance. */
const BLUR_STEP = 1.5;
const DISTANCE_STEP = 1.12;
const MAX_SLICES = 12;

interface Painted {
  readonly key: string;
  readonly window: Rect;
  readonly colour: Mosaic;
  readonly mask: Mosaic;
}

/** The least and the most of one over its distance, where it is seen. */
export function dioptreRangeOf(placement: Placement): Range {
  const dioptres = placement.outline.map((point) => dioptresAt(placement, point));
  return [Math.min(...dioptres), Math.max(...dioptres)];
}

const grown = ({ x, y, width, height }: Rect, by: number): Rect => (
  { x: x - by, y: y - by, width: width + 2 * by, height: height + 2 * by }
);

export class SubjectLight implements Disposable {
  readonly #optics: Optics;
  #blocks = new DisposableStack();
  #painted: Painted | undefined;

  constructor(optics: Optics) {
    this.#optics = optics;
  }

  /** The look of each slice, from the farthest to the nearest, at even steps of dioptres. */
  looksOf(placement: Placement, distance: number, { lookAt }: Viewing): Look[] {
    const [least, most] = dioptreRangeOf(placement);
    const looksIn = (steps: number) =>
      Array.from({ length: steps + 1 }, (_, at) => {
        const dioptres = steps > 0 ? least + (most - least) * at / steps : (least + most) / 2;
        return lookAt(1 / (dioptres * distance));
      });
    const fine = looksIn(MAX_SLICES), blurs = fine.map(({ blurDiameter }) => blurDiameter);
    const blurSteps =
      blurs.slice(1).reduce((sum, blur, at) => sum + Math.abs(blur - blurs[at]), 0) / BLUR_STEP;
    const isLitEvenly = fine[0].brightness === fine[MAX_SLICES].brightness;
    const lightSteps = isLitEvenly ? 0 : log(most / least) / log(DISTANCE_STEP);
    const steps = Math.max(blurSteps, lightSteps);
    return looksIn(steps < 0.05 ? 0 : Math.min(MAX_SLICES, Math.ceil(steps)));
  }

  async layOver(
    light: Mosaic,
    content: Still,
    placement: Placement,
    viewing: Viewing,
    looks: readonly Look[],
  ): Promise<void> {
    const { window, colour, mask } = await this.#paint(content, placement, viewing);
    using blocks = new DisposableStack();
    const blurred = (sharp: Mosaic, looks: readonly Look[]) =>
      this.#inSlices(sharp, window, placement, looks, blocks);
    await this.#optics.pool.run("blend", {
      light: partOf(light, window),
      over: await blurred(colour, looks),
      mask: await blurred(mask, looks.map((look) => ({ ...look, brightness: 1 }))),
      isPremultiplied: true,
    });
  }

  [Symbol.dispose](): void {
    this.#blocks.dispose();
  }

  async #paint(
    content: Still,
    placement: Placement,
    { filters, sourceShareAt }: Viewing,
  ): Promise<Painted> {
    const { pool, frame, eye, lens } = this.#optics;
    const sourceShare = peakOf(content) > 1 ? sourceShareAt(1) : 1;
    const key = JSON.stringify([idOf(content), placement.toFrame, filters, sourceShare]);
    if (this.#painted?.key === key) return this.#painted;
    this.#painted = undefined;
    this.#blocks.dispose();
    const blocks = this.#blocks = new DisposableStack();
    const window = this.#windowFor(placement);
    const [colour, mask] = [0, 1].map(() => allocateMosaic(pool, blocks, window));
    const job = { frame, ...lens, origin: window };
    await paint(pool, seenPlaced(content, placement, eye, frame), {
      ...job,
      filters,
      sourceShare,
      light: colour,
    });
    const white = { outlines: [placement.outline], fill: grey(1) };
    await paintMask(pool, { ...frame, shapes: [white] }, { ...job, light: mask });
    return this.#painted = { key, window, colour, mask };
  }

  /** With room for distortion to move it, and for its blur. */
  #windowFor({ outline }: Placement): Rect {
    const { frame, lens: { distortion } } = this.#optics;
    const corner = Math.hypot(frame.width, frame.height) / 2;
    const moves = [0.25, 0.5, 0.75, 1].map((share) =>
      distortion
        ? Math.abs(distortionFactor(distortion, (share * corner) ** 2) - 1) * share * corner
        : 0
    );
    return windowAround(grown(boundsOf(outline), Math.max(...moves) + MAX_BLUR_REACH), frame);
  }

  /** Each slice is blurred only about its own band, and fades in over the one before. */
  async #inSlices(
    sharp: Mosaic,
    window: Rect,
    placement: Placement,
    looks: readonly Look[],
    blocks: DisposableStack,
  ): Promise<Mosaic> {
    if (looks.every(changesNothing)) return sharp;
    const optics = this.#optics, out = allocateMosaic(optics.pool, blocks, sharp);
    if (looks.length === 1) return await applyLook(optics, sharp, out, looks[0]).then(() => out);

    // A pixel's place among the slices is across * x + down * y + start.
    const [least, most] = dioptreRangeOf(placement),
      perDioptre = (looks.length - 1) / (most - least);
    const [across, down] = placement.toPicture.slice(6).map((term) => term * perDioptre);
    const start = (dioptresAt(placement, [window.x + 0.5, window.y + 0.5]) - least) * perDioptre;
    const whole = outlineOf({ ...window, x: 0, y: 0 }),
      slice = allocateMosaic(optics.pool, blocks, sharp);
    for (const [at, look] of looks.entries()) {
      const band = clipped(whole, [
        ...at > 0 ? [[across, down, start - at + 1] as const] : [],
        ...at < looks.length - 1 ? [[-across, -down, at + 1 - start] as const] : [],
      ]);
      if (band.length === 0) continue;
      const reach = Math.min(look.blurDiameter / 2, MAX_BLUR_REACH) + 4;
      const part = windowAround(grown(boundsOf(band), reach), sharp);
      await applyLook(optics, partOf(sharp, part), partOf(at > 0 ? slice : out, part), look);
      if (at === 0) continue;
      await optics.pool.run("ramp", {
        light: partOf(out, part),
        over: partOf(slice, part),
        ramp: [across, down, start + across * part.x + down * part.y - at + 1],
      });
    }
    return out;
  }
}
