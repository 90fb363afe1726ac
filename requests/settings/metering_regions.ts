// From a request's regions, crop and zoom to how much each statistics zone counts to each routine.

import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { intersect, type Rect, rectOf, type Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { type Region, zoneWeights } from "../../imaging/three_a/zone_weights.ts";
import { sharesOf, UNIT_SQUARE, unzoomed, zoomOf } from "../framing.ts";
import { LastValues } from "./last_value.ts";

export type Weights = Readonly<Record<"ae" | "af" | "awb", Float32Array>>;

/** With no regions: metering favours the centre, focus looks at nothing else, colour counts all. */
const DEFAULT_AREAS = {
  ae: { zoom: 1, spread: 0.5 },
  af: { zoom: 2.5, spread: 0.5 },
  awb: { zoom: 1, spread: Infinity },
};
/** Weights that have not changed are the same arrays, which is how AF knows. Pixel modes share them. */
export class MeteringRegions {
  readonly #last = new LastValues();

  /** Also gives the settings with each region cut to the crop. */
  weigh(requested: Metadata, array: Size): { settings: Metadata; weights: Weights } {
    let settings = requested;
    const crop = rectOf(settings.require("android.scaler.cropRegion"));
    const inShares = <Shape extends Rect>(rect: Shape) =>
      sharesOf(unzoomed(rect, array, zoomOf(settings)), array);
    const weigh = (routine: keyof Weights) => {
      const key = `android.control.${routine}Regions` as const;
      const asked = regionsWithin(settings.get(key) ?? [], crop);
      if (settings.has(key)) settings = settings.with({ [key]: regionValues(asked) });
      const { zoom, spread } = DEFAULT_AREAS[routine];
      const middle = unzoomed({ ...crop, x: 0, y: 0 }, crop, zoom);
      const area = inShares({ ...middle, x: crop.x + middle.x, y: crop.y + middle.y });
      const regions = asked.map(inShares);
      return this.#last.get(
        routine,
        JSON.stringify([regions, area]),
        () => zoneWeights(regions, area, UNIT_SQUARE, spread),
      );
    };
    const weights = { ae: weigh("ae"), af: weigh("af"), awb: weigh("awb") };
    return { settings, weights };
  }
}

function regionsWithin(values: readonly number[], crop: Rect): Region[] {
  return rowsOf(values, 5).flatMap(([x, y, right, bottom, weight]) => {
    const inside = intersect({ x, y, width: right - x, height: bottom - y }, crop);
    return inside && weight > 0 ? { ...inside, weight } : [];
  });
}

function regionValues(regions: readonly Region[]): number[] {
  if (regions.length === 0) return [0, 0, 0, 0, 0];
  return regions.flatMap((
    { x, y, width, height, weight },
  ) => [x, y, x + width, y + height, weight]);
}
