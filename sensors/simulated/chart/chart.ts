// The two built-in subjects. They are drawn, not stored, so they are exact at any sensor size.

import type { Rect } from "../../../hal/geometry.ts";
import type { Drawing, Shape } from "../../../imaging/drawing.ts";
import { branch, cityWindow, type Prop } from "./props.ts";
import { landscape, LANDSCAPE_BOX } from "./landscape.ts";
import { box, filled, grey } from "./outlines.ts";
import { targets } from "./targets.ts";

/** A part of a subject that is at another distance. */
export interface Layer {
  /** Its distance over that of the subject's centre. */
  readonly distanceRatio: number;
  /** White where it is. */
  readonly mask: Drawing;
  /** Holds it with room for its blur. No two overlap. */
  readonly bounds: Rect;
}

export interface Subject {
  readonly drawing: Drawing;
  readonly layers: readonly Layer[];
}

const SIZE = { width: 4000, height: 3000 };
const WHOLE = box(-10, -10, SIZE.width + 20, SIZE.height + 20);
const MID_GREY = grey(0.18);

const drawingOf = (shapes: readonly Shape[]): Drawing => ({ ...SIZE, shapes });

function layerOf({ silhouette, bounds }: Prop, distanceRatio: number): Layer {
  return {
    distanceRatio,
    bounds,
    mask: drawingOf(silhouette.map((outline) => filled(grey(1), outline))),
  };
}

let drawn: Subject | undefined;

/** A framed picture and a row of targets on a grey wall, with a branch before it and a view beyond. */
export function chart(): Subject {
  if (drawn) return drawn;
  const [x, y, width, height] = LANDSCAPE_BOX;
  const [near, far] = [branch(), cityWindow()];
  return drawn = {
    layers: [layerOf(near, 0.5), layerOf(far, 3)],
    drawing: drawingOf([
      ...landscape(),
      filled(MID_GREY, WHOLE, box(x - 10, y - 10, width + 20, height + 20).reverse()),
      filled(
        grey(0.7),
        box(x - 25, y - 25, width + 50, height + 50, 36),
        box(x, y, width, height, 18).reverse(),
      ),
      ...targets(),
      ...far.shapes,
      ...near.shapes,
    ]),
  };
}

export function greyCard(): Subject {
  return { drawing: drawingOf([filled(MID_GREY, WHOLE)]), layers: [] };
}
