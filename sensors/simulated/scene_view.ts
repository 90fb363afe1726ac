// A scene at one moment, from where the camera then is: what fills the view, and any subject before that.

import type { Size } from "../../hal/geometry.ts";
import type { Standpoint } from "./camera_motion.ts";
import { drawnSubject } from "./chart/chart.ts";
import { rotationOf } from "./rotations.ts";
import type { PictureFit, Pose, Scene, Still } from "./scene.ts";

/** What fills the view. */
export interface Backdrop {
  readonly content: Still;
  readonly fit: PictureFit;
  readonly distance: number;
  /** The camera's, clockwise in radians. */
  readonly roll: number;
  /** How much larger the camera's approach has made it. */
  readonly scale: number;
  /** How much larger focusing has made the lens's image of it. */
  readonly breathing: number;
}

/** A flat subject of a real size. */
export interface Placed {
  readonly content: Still;
  readonly width: number;
  readonly pose: Pose;
  readonly distance: number;
  readonly standpoint: Standpoint;
  /** The lens's focal length in pixels, over that at infinity. */
  readonly breathing: number;
}

export interface SceneView {
  /** To the subject, now. */
  readonly distance: number;
  readonly backdrop: Backdrop;
  readonly placed?: Placed;
}

/** How many times as large an image is as with its lens at infinity. */
export interface Breathing {
  readonly drawn: number;
  /** Of the camera whose view a backdrop fills, when that is in focus on the subject. */
  readonly filling: number;
}

/** How many times as far away as the subject its background is. */
const BACKGROUND_RATIO = 2;

const ids = new WeakMap<object, number>();
let lastId = 0;

/** For cache keys: the same for the same picture, and for no other. */
export function idOf(content: Still): string | number {
  if (typeof content === "string") return content;
  if (!ids.has(content)) ids.set(content, ++lastId);
  return ids.get(content)!;
}

export function sizeOf(content: Still): Size {
  return typeof content === "string" ? drawnSubject(content).wall : content;
}

/** The brightest that it has, over white. */
export function peakOf(content: Still): number {
  if (typeof content === "string") return drawnSubject(content).peak;
  return content.kind === "linear" ? content.peak : 1;
}

/** The distance of its main wall over that of its centre. */
export function wallRatioOf(content: Still): number {
  return typeof content === "string" ? drawnSubject(content).wallRatio : 1;
}

/** The backdrop's distance over the subject's. */
export function backdropRatioOf({ backdrop, distance }: SceneView): number {
  return Number.isFinite(distance) ? backdrop.distance / distance : 1;
}

/** `content` is the scene's subject, or the picture that its video is showing. */
export function viewOf(
  scene: Scene,
  content: Still,
  standpoint: Standpoint,
  breathing: Breathing,
): SceneView {
  const { width, pose, fit } = scene, { roll, travel } = standpoint;
  const distance = scene.distance - travel;
  const backdropAt = (content: Still, metres: number): Backdrop => {
    const scale = Number.isFinite(metres) ? metres / (metres - travel) : 1;
    const moved = content === "grey"
      ? { roll: 0, scale: 1, breathing: 1 }
      : { roll, scale, breathing: breathing.drawn / breathing.filling };
    return { content, fit, distance: metres - travel, ...moved };
  };
  if (width === null) return { distance, backdrop: backdropAt(content, scene.distance) };
  const farthest = scene.distance + reachOf(sizeOf(content), width, pose);
  const behind = Math.max(BACKGROUND_RATIO * scene.distance, farthest);
  return {
    distance,
    backdrop: backdropAt(scene.backdrop.content, behind),
    placed: Number.isFinite(distance)
      ? { content, width, pose, distance, standpoint, breathing: breathing.drawn }
      : undefined,
  };
}

/** How far its corners stand out from its centre along the camera's axis. */
function reachOf(size: Size, width: number, pose: Pose): number {
  const [, , , , , , alongWidth, alongHeight] = rotationOf(pose);
  return (Math.abs(alongWidth) + Math.abs(alongHeight) * size.height / size.width) * width / 2;
}
