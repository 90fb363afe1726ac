// Notices that what AF rests on has changed. A shaking hand blurs each frame differently, so one frame's
// sharpness says little: a change counts once it holds steady, or once it shows in a long average.

import { sumOf } from "../../hal/geometry.ts";
import { ZONE_COUNT } from "../statistics/statistics.ts";

/** One frame, as AF's regions see it. */
export interface View {
  readonly sharpness: number;
  /** The log2 of the level for one unit of exposure. */
  readonly lightStops: number;
  readonly isFlashLit: boolean;
  /** Each zone's share of the regions' light. */
  readonly layout: Float32Array;
}

export interface SceneWatch {
  /** The frames that the watch began with. */
  readonly resting: readonly View[];
  readonly recent: readonly View[];
}

const STEADY_FRAMES = 3;
const STEADY_RATIO = 1.03;
/** No hand holds this still for so long. */
const AT_REST_FRAMES = 10;
const CHANGED_RATIO = 1.2;
/** About one sway of a hand. */
const AVERAGED_FRAMES = 20;
const CHANGED_AVERAGE_RATIO = 1.6;
const CHANGED_LIGHT_STOPS = 1.5;
/** This share of the light has moved to other zones. */
const CHANGED_LAYOUT = 0.15;

const sharpnessesOf = (views: readonly View[]) => views.map(({ sharpness }) => sharpness);
const isWithin = (ratio: number, values: readonly number[]) =>
  Math.max(...values) <= ratio * Math.min(...values);

export const startWatch = (view: View): SceneWatch => ({ resting: [view], recent: [] });

export function extendWatch({ resting, recent }: SceneWatch, view: View): SceneWatch {
  // A frame joins `resting` only after it has been judged, or a change would hide itself.
  const judged = resting.length < AVERAGED_FRAMES && recent.at(-STEADY_FRAMES);
  return {
    resting: judged ? [...resting, judged] : resting,
    recent: [...recent, view].slice(-AVERAGED_FRAMES),
  };
}

export function hasViewMoved(a: View, b: View): boolean {
  let moved = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) moved += Math.abs(a.layout[zone] - b.layout[zone]);
  return moved / 2 > CHANGED_LAYOUT;
}

function differs(view: View, resting: readonly View[]): boolean {
  const [first] = resting;
  const isRelit = view.isFlashLit === first.isFlashLit &&
    Math.abs(view.lightStops - first.lightStops) > CHANGED_LIGHT_STOPS;
  return isRelit ||
    resting.every((other) => hasViewMoved(view, other)) ||
    resting.every(({ sharpness }) => view.sharpness > sharpness * CHANGED_RATIO) ||
    resting.every(({ sharpness }) => view.sharpness * CHANGED_RATIO < sharpness);
}

function isSteadyFor(frames: number, { recent }: SceneWatch): boolean {
  return recent.length >= frames && isWithin(STEADY_RATIO, sharpnessesOf(recent.slice(-frames)));
}

export const isAtRest = (watch: SceneWatch): boolean => isSteadyFor(AT_REST_FRAMES, watch);

export function hasSceneChanged(watch: SceneWatch): boolean {
  const { resting, recent } = watch;
  if (isSteadyFor(STEADY_FRAMES, watch) && differs(recent.at(-1)!, resting)) return true;
  // A gradual change looks like shake until it ends.
  if (isAtRest(watch) && !isWithin(CHANGED_RATIO, sharpnessesOf(resting))) return true;
  const totals = [resting, recent].map((views) => sumOf(sharpnessesOf(views)));
  return resting.length === AVERAGED_FRAMES && !isWithin(CHANGED_AVERAGE_RATIO, totals);
}
