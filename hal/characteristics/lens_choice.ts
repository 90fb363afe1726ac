// Which physical camera a logical camera's own streams come from.

import type { Rect } from "../geometry.ts";
import { type CameraTraits, magnificationOf, turnsBetween } from "./camera_traits.ts";

export interface Lens {
  readonly id: string;
  /** It is the one that the logical camera's own characteristics describe. */
  readonly isDefault: boolean;
  /** Across and down, beside the default lens. */
  readonly magnification: readonly [x: number, y: number];
  /** The lowest zoom ratio whose whole view it can show. */
  readonly zoom: number;
  readonly orientation: number;
}

/** A lens whose zoom is within this factor of the default's is not worth changing to. */
const LEAST_STEP = 1.15;
/** Focal lengths are rounded, so a lens may be this much too narrow for a view and still serve. */
const SLACK = 1.002;

const orientationOf = ({ characteristics }: CameraTraits) =>
  characteristics.get("android.sensor.orientation") ?? 0;

/** The default first. A camera that is not logical has none. */
export function lensesOf(logical: CameraTraits): Lens[] {
  const facingOf = (traits: CameraTraits) => traits.characteristics.get("android.lens.facing");
  const all = Array.from(logical.physical, ([id, traits]) => {
    const magnification = magnificationOf(traits, logical);
    const zoom = Math.max(...magnification);
    return {
      lens: { id, isDefault: false, magnification, zoom, orientation: orientationOf(traits) },
      isAlike: facingOf(traits) === facingOf(logical) &&
        traits.isMonochrome === logical.isMonochrome &&
        traits.outputs.some(({ isDepth }) => !isDepth),
      step: turnsBetween(traits, logical) === 0 ? Math.max(zoom, 1 / zoom) : Number.MAX_VALUE,
    };
  });
  const [first, ...others] = all.toSorted((a, b) =>
    Number(b.isAlike) - Number(a.isAlike) || a.step - b.step
  );
  if (first === undefined) return [];
  const orientation = orientationOf(logical);
  return [
    { id: first.lens.id, isDefault: true, magnification: [1, 1], zoom: 1, orientation },
    ...others.filter(({ isAlike, step }) => isAlike && step > LEAST_STEP).map(({ lens }) => lens),
  ];
}

/** `view` is in shares of the default lens's array. */
export function seesAll({ magnification }: Pick<Lens, "magnification">, view: Rect): boolean {
  const reach = [[view.x, view.width], [view.y, view.height]].map(([start, length]) =>
    Math.max(0.5 - start, start + length - 0.5)
  );
  return magnification.every((factor, axis) => factor * reach[axis] <= 0.5 * SLACK);
}

/**
 * The narrowest lens of that orientation that sees all of `view`, or else the widest. `view` is in
 * shares of the default lens's array.
 */
export function lensFor(
  lenses: readonly Lens[],
  view: Rect,
  orientation = lenses[0].orientation,
): Lens {
  const narrowFirst = lenses.filter((lens) => lens.orientation === orientation)
    .sort((a, b) => b.zoom - a.zoom);
  return narrowFirst.find((lens) => seesAll(lens, view)) ?? narrowFirst.at(-1) ?? lenses[0];
}
