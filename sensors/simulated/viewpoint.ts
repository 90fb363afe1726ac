// A scene fills the view of one camera. Another lens of the same device sees it larger or smaller,
// from a little to the side, and perhaps turned.

import {
  type CameraTraits,
  magnificationOf,
  turnsBetween,
} from "../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Point } from "../../imaging/simulation/drawing.ts";

export interface Viewpoint {
  /** The size of the reference's view, as multiples of this frame's sides. */
  readonly magnification: readonly [x: number, y: number];
  /** How far a thing one metre away is moved, in frame widths. */
  readonly parallax: Point;
  /** Counterclockwise. */
  readonly quarterTurns: number;
}

/** Lenses of one device are nearer than this; some phones give their pose in other units. */
const MAX_BASELINE_METRES = 0.2;

/** A vector in the device's axes, in those of a camera with this android.lens.poseRotation. */
function rotated([x, y, z]: readonly number[], [i, j, k, w]: readonly number[]): Point {
  return [
    (1 - 2 * (j * j + k * k)) * x + 2 * (i * j - k * w) * y + 2 * (i * k + j * w) * z,
    2 * (i * j + k * w) * x + (1 - 2 * (i * i + k * k)) * y + 2 * (j * k - i * w) * z,
  ];
}

export function viewpointOf(lens: CameraTraits, reference: CameraTraits): Viewpoint {
  const [own, other] = [lens, reference].map(({ characteristics }) =>
    characteristics.get("android.lens.poseTranslation") ?? [0, 0, 0]
  );
  const baseline = own.map((metres, axis) => metres - other[axis]);
  const [x, y] = Math.hypot(...baseline) > MAX_BASELINE_METRES
    ? [0, 0]
    : rotated(baseline, lens.characteristics.get("android.lens.poseRotation") ?? [1, 0, 0, 0]);
  const widthsPerTangent = lens.focalLengthPx / lens.activeArray.width;
  return {
    magnification: magnificationOf(lens, reference),
    parallax: [-x * widthsPerTangent, -y * widthsPerTangent],
    quarterTurns: turnsBetween(lens, reference),
  };
}

/**
 * Where in `frame` each point of a subject lands. The subject is `metres` away, and is scaled to cover
 * the reference's view, or to fit inside it.
 */
export function projection(
  { magnification, parallax, quarterTurns }: Viewpoint,
  frame: Size,
  subject: Size,
  metres: number,
  fit: "cover" | "contain" = "cover",
): (point: Point) => Point {
  const scale = (fit === "cover" ? Math.max : Math.min)(
    frame.width * magnification[0] / subject.width,
    frame.height * magnification[1] / subject.height,
  );
  return (point) => {
    let [x, y] = [(point[0] - subject.width / 2) * scale, (point[1] - subject.height / 2) * scale];
    for (let turn = 0; turn < quarterTurns; turn++) [x, y] = [y, -x];
    return [
      x + frame.width * (0.5 + parallax[0] / metres),
      y + frame.height / 2 + frame.width * parallax[1] / metres,
    ];
  };
}
