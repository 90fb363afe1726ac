// The two built-in subjects. They are drawn, not stored, so they are exact at any sensor size.

import type { Drawing } from "../../../imaging/drawing.ts";
import { landscape, LANDSCAPE_BOX } from "./landscape.ts";
import { box, filled, grey } from "./outlines.ts";
import { targets } from "./targets.ts";

const SIZE = { width: 4000, height: 3000 };
const WHOLE = box(-10, -10, SIZE.width + 20, SIZE.height + 20);
const MID_GREY = grey(0.18);

let drawn: Drawing | undefined;

/** A framed picture and a row of targets, on a grey wall. */
export function chart(): Drawing {
  const [x, y, width, height] = LANDSCAPE_BOX;
  const opening = box(x, y, width, height, 18).reverse();
  return drawn ??= {
    ...SIZE,
    shapes: [
      ...landscape(),
      filled(MID_GREY, WHOLE, box(x - 10, y - 10, width + 20, height + 20).reverse()),
      filled(grey(0.7), box(x - 25, y - 25, width + 50, height + 50, 36), opening),
      ...targets(),
    ],
  };
}

export function greyCard(): Drawing {
  return { ...SIZE, shapes: [filled(MID_GREY, WHOLE)] };
}
