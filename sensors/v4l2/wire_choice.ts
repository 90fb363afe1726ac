// Picks what a camera sends by size and frame rate together: at HD over USB 2, only MJPEG is fast.

import { areaOf, type Size } from "../../hal/geometry.ts";
import { log } from "../../platform/math.ts";
import { covers } from "../readout_modes.ts";
import type { WireMode } from "./node_description.ts";
import { rankOf, WIRE_FORMATS } from "./wire_formats.ts";

/** Shapes nearer than this are the same, as 1600x896 is 16:9. */
const SAME_SHAPE = 0.02;

export function shapeGap(a: Size, b: Size): number {
  const gap = Math.abs(log(a.width / a.height * b.height / b.width));
  return gap < SAME_SHAPE ? 0 : gap;
}

/** The first that is least by the first of its costs on which they differ. */
export function cheapest<Item>(items: readonly Item[], costsOf: (item: Item) => number[]): Item {
  return items.map((item) => ({ item, costs: costsOf(item) }))
    .sort((a, b) => a.costs.map((cost, at) => cost - b.costs[at]).find(Boolean) ?? 0)[0].item;
}

const isCompressed = ({ fourcc }: WireMode) => WIRE_FORMATS[fourcc].kind === "jpeg";

/** About how many bytes a second it sends, if it is not compressed. */
function loadOf(mode: WireMode): number {
  const { kind } = WIRE_FORMATS[mode.fourcc];
  const bytesPerPixel = kind === "grey" ? 1 : kind === "planar" || kind === "semiPlanar" ? 1.5 : 2;
  return areaOf(mode) * mode.fps * bytesPerPixel;
}

/** What MJPEG reserves is up to the camera, so it is never compared with the others. */
const needsAsMuchAs = (mode: WireMode, other: WireMode) =>
  isCompressed(mode) === isCompressed(other) && loadOf(mode) >= loadOf(other);

/** `refused` are those that the bus had no room for. Rate is given up to fit, but never size. */
export function chooseWireMode(
  modes: readonly WireMode[],
  sizes: readonly Size[],
  fps: number,
  refused: readonly WireMode[] = [],
): WireMode {
  const largest = cheapest(sizes, (size) => [-areaOf(size)]);
  return cheapest(modes, (mode) => [
    sizes.filter((size) => !covers(mode, size)).length,
    Number(refused.some((other) => needsAsMuchAs(mode, other))),
    // With all ruled out, a refused one says so.
    Number(refused.some((other) => needsAsMuchAs(mode, other)) && !refused.includes(mode)),
    Number(WIRE_FORMATS[mode.fourcc].kind === "grey"),
    Math.max(0, fps - Math.ceil(mode.fps)),
    Math.abs(Math.round(mode.fps) - fps),
    shapeGap(mode, largest),
    areaOf(mode),
    rankOf(mode.fourcc),
  ]);
}
