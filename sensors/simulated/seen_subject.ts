// A scene's subject as one lens sees it: from its viewpoint, and in the light that its sensor takes.

import { projectedRect, type Size } from "../../hal/geometry.ts";
import type { Picture } from "../../imaging/files/picture.ts";
import type { Colour, Drawing, Point, Shape } from "../../imaging/simulation/drawing.ts";
import { chart, greyCard, type Layer, type Subject } from "./chart/chart.ts";
import { infraredReflectance, makeInfrared } from "./infrared.ts";
import type { Scene } from "./scene.ts";
import { projection, type Viewpoint } from "./viewpoint.ts";

/** What sets one lens's image of a scene apart from another's. */
export interface Eye {
  /** Absent for the camera whose view the scene fills. */
  readonly viewpoint?: Viewpoint;
  readonly isInfrared: boolean;
}

/** Whether an image that was staged for one scene serves the other. */
export function looksAlike({ viewpoint }: Eye, a: Scene, b?: Scene): boolean {
  const hasParallax = viewpoint?.parallax.some((shift) => shift !== 0);
  return a.subject === b?.subject && a.fit === b.fit && (!hasParallax || a.distance === b.distance);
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

function movedShape({ outlines, fill }: Shape, place: (point: Point) => Point): Shape {
  return {
    outlines: outlines.map((outline) => outline.map(place)),
    fill: "colours" in fill ? { ...fill, from: place(fill.from), to: place(fill.to) } : fill,
  };
}

function projected(subject: Subject, viewpoint: Viewpoint, frame: Size, metres: number): Subject {
  const placeAt = (ratio: number) => projection(viewpoint, frame, subject.wall, metres * ratio);
  const moved = ({ shapes }: Drawing, ratio: number): Drawing => ({
    width: frame.width,
    height: frame.height,
    shapes: shapes.map((shape) => movedShape(shape, placeAt(ratio))),
  });
  return {
    wall: moved(subject.wall, 1),
    layers: subject.layers.map(({ distanceRatio, drawing, mask, bounds }) => ({
      distanceRatio,
      drawing: moved(drawing, distanceRatio),
      mask: moved(mask, distanceRatio),
      bounds: projectedRect(bounds, placeAt(distanceRatio)),
    })),
  };
}

function drawnSubject({ subject, distance }: Scene, { viewpoint }: Eye, frame: Size): Subject {
  const drawn = subject === "chart" ? chart() : greyCard();
  return viewpoint ? projected(drawn, viewpoint, frame, distance) : drawn;
}

/** Of a built-in subject. */
export function seenDrawing(scene: Scene, eye: Eye, frame: Size): Drawing {
  const { wall, layers } = drawnSubject(scene, eye, frame);
  const farFirst = layers.toSorted((a, b) => b.distanceRatio - a.distanceRatio);
  const shapes = [wall, ...farFirst.map(({ drawing }) => drawing)].flatMap(({ shapes }) => shapes);
  return { ...wall, shapes: eye.isInfrared ? shapes.map(infraredShape) : shapes };
}

export function seenLayers(scene: Scene, eye: Eye, frame: Size): readonly Layer[] {
  return drawnSubject(scene, eye, frame).layers;
}

/** Packed sRGB, of the frame's size. */
export async function seenPicture(
  picture: Picture,
  { fit, distance }: Scene,
  { viewpoint, isInfrared }: Eye,
  frame: Size,
): Promise<Uint8Array> {
  const rgb = await (viewpoint
    ? picture.placed(
      frame,
      projectedRect(
        { x: 0, y: 0, ...picture.size },
        projection(viewpoint, frame, picture.size, distance, fit),
      ),
      viewpoint.quarterTurns,
    )
    : picture.resized(frame, fit));
  if (isInfrared) makeInfrared(rgb);
  return rgb;
}
