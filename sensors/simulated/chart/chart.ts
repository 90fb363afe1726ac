// The built-in subjects. They are drawn, not stored, so they are exact at any sensor size.

import type { Rect } from "../../../hal/geometry.ts";
import type { Drawing, Shape } from "../../../imaging/simulation/drawing.ts";
import type { BuiltInScene } from "../scene.ts";
import { room, sitter, SKY_PEAK } from "./backlit.ts";
import { landscape, LANDSCAPE_BOX } from "./landscape.ts";
import { box, filled, grey } from "./outlines.ts";
import { branch, cityWindow, type Prop } from "./props.ts";
import { targets } from "./targets.ts";

/** A part of a subject that is at another distance. */
export interface Layer {
  /** Its distance over that of the subject's centre. */
  readonly distanceRatio: number;
  readonly drawing: Drawing;
  /** White where it is. */
  readonly mask: Drawing;
  /** Holds it with room for its blur. No two overlap. */
  readonly bounds: Rect;
}

export interface Subject {
  /** All that is not in a layer. */
  readonly wall: Drawing;
  /** Its distance over that of the subject's centre. */
  readonly wallRatio: number;
  readonly layers: readonly Layer[];
  /** The brightest of its colours, and at least 1. */
  readonly peak: number;
}

const SIZE = { width: 4000, height: 3000 };
/** The wall goes on past the chart, for a wider lens to see. */
const WHOLE = box(-4 * SIZE.width, -4 * SIZE.height, 9 * SIZE.width, 9 * SIZE.height);
const MID_GREY = grey(0.18);

const drawingOf = (shapes: readonly Shape[]): Drawing => ({ ...SIZE, shapes });

function layerOf({ shapes, silhouette, bounds }: Prop, distanceRatio: number): Layer {
  return {
    distanceRatio,
    bounds,
    drawing: drawingOf(shapes),
    mask: drawingOf(silhouette.map((outline) => filled(grey(1), outline))),
  };
}

/** A framed picture and a row of targets on a grey wall, with a branch before it and a view beyond. */
function chart(): Subject {
  const [x, y, width, height] = LANDSCAPE_BOX;
  return {
    wallRatio: 1,
    peak: 1,
    layers: [layerOf(branch(), 0.5), layerOf(cityWindow(), 3)],
    wall: drawingOf([
      ...landscape(),
      filled(MID_GREY, WHOLE, box(x - 10, y - 10, width + 20, height + 20).reverse()),
      filled(
        grey(0.7),
        box(x - 25, y - 25, width + 50, height + 50, 36),
        box(x, y, width, height, 18).reverse(),
      ),
      ...targets(),
    ]),
  };
}

const SUBJECTS: Record<BuiltInScene, () => Subject> = {
  chart,
  grey: () => ({ wall: drawingOf([filled(MID_GREY, WHOLE)]), wallRatio: 1, layers: [], peak: 1 }),
  backlit: () => ({
    wall: drawingOf(room(WHOLE)),
    wallRatio: 2,
    layers: [layerOf(sitter(), 1)],
    peak: SKY_PEAK,
  }),
};

const drawn = new Map<BuiltInScene, Subject>();

export function drawnSubject(name: BuiltInScene): Subject {
  if (!drawn.has(name)) drawn.set(name, SUBJECTS[name]());
  return drawn.get(name)!;
}
