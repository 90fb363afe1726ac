// What one frame's flash, focus and exposure mean for each distance in the scene.

import { clamp } from "../../hal/geometry.ts";
import { log2, pow } from "../../platform/math.ts";
import { drawnSubject } from "./chart/chart.ts";
import type { Optics, Viewing } from "./look.ts";
import type { Lighting } from "./physics.ts";
import { placementOf } from "./placement.ts";
import { backdropRatioOf, peakOf, type SceneView } from "./scene_view.ts";
import { dioptreRangeOf } from "./subject_light.ts";

/** Light is kept to 15 bits. A brighter source is cut off at this many times what fills the sensor, or four times that. */
const HEADROOM = 4;
/** A flash lights nothing more brightly than what is at this share of the subject's distance. */
const NEAREST_LIT_RATIO = 0.25;

/** The nearest of all that is seen, as a share of the subject's distance. */
function nearestRatioOf(view: SceneView, { eye, frame }: Optics): number {
  const { backdrop: { content }, placed, distance } = view;
  const layers = typeof content === "string" ? drawnSubject(content).layers : [];
  const placement = placed && placementOf(placed, eye, frame);
  return Math.min(
    1,
    ...layers.map(({ distanceRatio }) => distanceRatio * backdropRatioOf(view)),
    placement ? 1 / (dioptreRangeOf(placement)[1] * distance) : 1,
  );
}

/** `lux` is the light on the subject that the full value of the result stands for. */
export function viewingOf(
  view: SceneView,
  optics: Optics,
  { filters, lux, flashShare }: Lighting,
  { blurAt, signalOfWhite }: {
    blurAt(dioptres: number): number;
    signalOfWhite(lux: number): number;
  },
): Viewing & { readonly lux: number } {
  const litAt = (ratio: number) =>
    1 - flashShare + flashShare / Math.max(ratio, NEAREST_LIT_RATIO) ** 2;
  const brightest = Math.max(1, litAt(nearestRatioOf(view, optics)));
  const peak = Math.max(peakOf(view.backdrop.content), peakOf(view.placed?.content ?? "grey"));
  // In steps of four, so that the scene is seldom painted again as exposure moves.
  const ceiling = clamp(
    pow(4, Math.ceil(log2(HEADROOM / signalOfWhite(lux * brightest)) / 2)),
    1,
    peak,
  );
  return {
    lux: lux * brightest * ceiling,
    filters: filters.map((filter) => ({
      ...filter,
      response: filter.response.map((term) => term / ceiling),
    })),
    lookAt: (ratio) => ({
      blurDiameter: blurAt(1 / (view.distance * ratio)),
      brightness: litAt(ratio) / brightest,
    }),
    sourceShareAt: (ratio) => (1 - flashShare) / litAt(ratio),
  };
}
