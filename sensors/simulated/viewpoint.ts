// A scene fills the view of one camera. Another lens of the same device sees it larger or smaller,
// from a little to the side, and perhaps turned.

import {
  type CameraTraits,
  magnificationOf,
  turnsBetween,
} from "../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";
import { IDENTITY, type Matrix, multiply, transform } from "../../imaging/colour/matrix.ts";
import type { Point } from "../../imaging/simulation/drawing.ts";
import { aboutAxis, rotationOfQuaternion } from "./rotations.ts";
import type { Backdrop } from "./scene_view.ts";

export interface Viewpoint {
  /** The size of the reference's view, as multiples of this frame's sides. */
  readonly magnification: readonly [x: number, y: number];
  /** How far a thing one metre away is moved, in frame widths. */
  readonly parallax: Point;
  /** Counterclockwise. */
  readonly quarterTurns: number;
}

/** What sets one lens's image of a scene apart from another's. */
export interface Eye {
  /** Absent for the camera whose view the scene fills. */
  readonly viewpoint?: Viewpoint;
  /** Its focal length over the width of its sensor. */
  readonly focalLengthShare: number;
  readonly isInfrared: boolean;
}

export const OWN_VIEWPOINT: Viewpoint = {
  magnification: [1, 1],
  parallax: [0, 0],
  quarterTurns: 0,
};

/** Lenses of one device are nearer than this; some phones give their pose in other units. */
const MAX_BASELINE_METRES = 0.2;

export function viewpointOf(lens: CameraTraits, reference: CameraTraits): Viewpoint {
  const [own, other] = [lens, reference].map(({ characteristics }) =>
    characteristics.get("android.lens.poseTranslation") ?? [0, 0, 0]
  );
  const baseline = own.map((metres, axis) => metres - other[axis]);
  const [x, y] = Math.hypot(...baseline) > MAX_BASELINE_METRES ? [0, 0] : transform(
    rotationOfQuaternion(lens.characteristics.get("android.lens.poseRotation") ?? [1, 0, 0, 0]),
    baseline,
  );
  const widthsPerTangent = lens.focalLengthPx / lens.activeArray.width;
  return {
    magnification: magnificationOf(lens, reference),
    parallax: [-x * widthsPerTangent, -y * widthsPerTangent],
    quarterTurns: turnsBetween(lens, reference),
  };
}

/** The same lens, with the device held `turn` degrees clockwise. The scene fills its view as it is held. */
export function heldAt(
  turn: number,
  own: Viewpoint | undefined,
  { width, height }: Size,
): Viewpoint | undefined {
  if (turn === 0) return own;
  const { magnification: [x, y], parallax, quarterTurns } = own ?? OWN_VIEWPOINT;
  return {
    magnification: turn === 180 ? [x, y] : [y * height / width, x * width / height],
    parallax,
    quarterTurns: (quarterTurns + turn / 90) % 4,
  };
}

/** From a point about the middle of an upright image to the same in a lens's own turned one. */
export function turningOf({ quarterTurns }: Viewpoint = OWN_VIEWPOINT): Matrix {
  return multiply(IDENTITY, ...new Array<Matrix>(quarterTurns).fill([0, 1, 0, -1, 0, 0, 0, 0, 1]));
}

/**
 * From (x, y, 1) in a backdrop of size `subject` to its place in `frame`. It is scaled to cover the
 * reference's view, or to fit inside it.
 */
export function projection(
  viewpoint: Viewpoint,
  frame: Size,
  subject: Size,
  { distance, fit, roll, scale: grown, breathing }: Omit<Backdrop, "content">,
): Matrix {
  const { magnification, parallax } = viewpoint;
  const scale = grown * breathing * (fit === "cover" ? Math.max : Math.min)(
    frame.width * magnification[0] / subject.width,
    frame.height * magnification[1] / subject.height,
  );
  const [x, y] = [
    frame.width * (0.5 + breathing * parallax[0] / distance),
    frame.height / 2 + frame.width * breathing * parallax[1] / distance,
  ];
  return multiply(
    [1, 0, x, 0, 1, y, 0, 0, 1],
    turningOf(viewpoint),
    aboutAxis(-roll),
    [scale, 0, -scale * subject.width / 2, 0, scale, -scale * subject.height / 2, 0, 0, 1],
  );
}

/** Where a point lands under a matrix that has perspective in its last row. Written out, as a chart has 40,000. */
export function landing(matrix: Matrix, point: Point): Point {
  const x = point[0], y = point[1], depth = matrix[6] * x + matrix[7] * y + matrix[8];
  return [
    (matrix[0] * x + matrix[1] * y + matrix[2]) / depth,
    (matrix[3] * x + matrix[4] * y + matrix[5]) / depth,
  ];
}
