// A subject as one lens sees it: from its viewpoint, and in the light that its sensor takes.

import { projectedRect, type Size } from "../../hal/geometry.ts";
import { invert, type Matrix } from "../../imaging/colour/matrix.ts";
import type { Colour, Drawing, Point, Shape } from "../../imaging/simulation/drawing.ts";
import type { Reflectance } from "../../imaging/simulation/illuminate.ts";
import { clipped } from "../../imaging/simulation/polygons.ts";
import type { SourceImage } from "../../imaging/simulation/source_image.ts";
import { drawnSubject, type Subject } from "./chart/chart.ts";
import { infraredReflectance } from "./infrared.ts";
import type { Placement } from "./placement.ts";
import type { BuiltInScene, Still } from "./scene.ts";
import { type Backdrop, idOf } from "./scene_view.ts";
import { type Eye, landing, OWN_VIEWPOINT, projection } from "./viewpoint.ts";

export interface SeenPicture
  extends Pick<Extract<Reflectance, { kind: "picture" }>, "toPicture" | "surround"> {
  readonly image: SourceImage;
  readonly isInfrared: boolean;
  /** The lens enlarges the frame by this. Below 1 the frame's edges go on outwards, so it stays filled. */
  readonly magnification?: number;
}

/** Ready to be painted in a frame. */
export type Seen = Drawing | SeenPicture;

const SURROUND = 0.18;

/** It differs whenever the lens's image of the backdrop does. */
export function keyOf({ viewpoint }: Eye, { content, distance, ...rest }: Backdrop): string {
  const hasParallax = viewpoint?.parallax.some((shift) => shift !== 0) && content !== "grey";
  return JSON.stringify([idOf(content), rest, hasParallax && distance]);
}

function infraredColour([red, green, blue, opacity]: Colour): Colour {
  const grey = infraredReflectance(red, green, blue);
  return [grey, grey, grey, opacity];
}

function infraredShape({ outlines, fill }: Shape): Shape {
  if (!("colours" in fill)) return { outlines, fill: infraredColour(fill) };
  const [from, to] = fill.colours.map(infraredColour);
  return { outlines, fill: { ...fill, colours: [from, to] } };
}

function movedShape({ outlines, fill }: Shape, matrix: Matrix): Shape {
  const place = (point: Point) => landing(matrix, point);
  return {
    outlines: outlines.map((outline) => outline.map(place)),
    fill: "colours" in fill ? { ...fill, from: place(fill.from), to: place(fill.to) } : fill,
  };
}

/** A built-in subject in the frame. */
export function seenSubject(
  name: BuiltInScene,
  backdrop: Backdrop,
  { viewpoint }: Eye,
  frame: Size,
): Subject {
  const subject = drawnSubject(name);
  if (!viewpoint && backdrop.roll === 0 && backdrop.scale === 1 && backdrop.breathing === 1) {
    return subject;
  }
  const matrixAt = (ratio: number) =>
    projection(viewpoint ?? OWN_VIEWPOINT, frame, subject.wall, {
      ...backdrop,
      fit: "cover",
      distance: backdrop.distance * ratio,
    });
  const moved = ({ shapes }: Drawing, ratio: number): Drawing => {
    const matrix = matrixAt(ratio);
    return {
      width: frame.width,
      height: frame.height,
      shapes: shapes.map((shape) => movedShape(shape, matrix)),
    };
  };
  return {
    ...subject,
    wall: moved(subject.wall, subject.wallRatio),
    layers: subject.layers.map(({ distanceRatio, drawing, mask, bounds }) => ({
      distanceRatio,
      drawing: moved(drawing, distanceRatio),
      mask: moved(mask, distanceRatio),
      bounds: projectedRect(bounds, (point) => landing(matrixAt(distanceRatio), point)),
    })),
  };
}

function flattened({ wall, layers }: Subject, { isInfrared }: Eye): Drawing {
  const farFirst = layers.toSorted((a, b) => b.distanceRatio - a.distanceRatio);
  const shapes = [wall, ...farFirst.map(({ drawing }) => drawing)].flatMap(({ shapes }) => shapes);
  return { ...wall, shapes: isInfrared ? shapes.map(infraredShape) : shapes };
}

export function seenBackdrop(backdrop: Backdrop, eye: Eye, frame: Size): Seen {
  const [{ content: image }, { viewpoint = OWN_VIEWPOINT, isInfrared }] = [backdrop, eye];
  if (typeof image === "string") return flattened(seenSubject(image, backdrop, eye, frame), eye);
  const toPicture = invert(projection(viewpoint, frame, image, { ...backdrop, breathing: 1 }));
  return { image, toPicture, surround: SURROUND, isInfrared, magnification: backdrop.breathing };
}

/** On black. A built-in scene is printed flat, with nothing past its edges. */
export function seenPlaced(
  content: Still,
  { toFrame, toPicture, sides }: Placement,
  eye: Eye,
  frame: Size,
): Seen {
  const { isInfrared } = eye;
  if (typeof content !== "string") return { image: content, toPicture, surround: 0, isInfrared };
  const shapes = flattened(drawnSubject(content), eye).shapes.flatMap(({ outlines, fill }) => {
    const shown = outlines.map((outline) => clipped(outline, sides)).filter(({ length }) =>
      length > 2
    );
    return shown.length > 0 ? movedShape({ outlines: shown, fill }, toFrame) : [];
  });
  return { width: frame.width, height: frame.height, shapes };
}
