// A request as ITS writes it, laid over a template.

import { findTag, type Metadata, type Size, type Tag } from "../../../mod.ts";
import type { Json } from "../line_server.ts";

/** An integer loses its fraction, and a 32-bit one wraps. */
function asJavaReads({ type }: Tag, value: number): number {
  if (type === "int32") return value | 0;
  return type === "byte" || type === "int64" ? Math.trunc(value) : value;
}

/** One of the framework's objects, or a number, as the HAL's values. */
function valuesOf(tag: Tag, value: Json): Json[] {
  if (typeof value === "number") return [asJavaReads(tag, value)];
  if (typeof value !== "object" || value === null) return [value];
  if (Array.isArray(value)) return value.flatMap((item) => valuesOf(tag, item));
  const { numerator, denominator, left, top, right, bottom, x, y, width, height, weight } = value;
  if (numerator !== undefined) return [[numerator, denominator]];
  if (left !== undefined) return valuesOf(tag, [left, top, right - left, bottom - top]);
  return valuesOf(
    tag,
    weight === undefined ? [width, height] : [x, y, x + width, y + height, weight],
  );
}

/** A key that the registry lacks is one that no camera here has, and the framework would pass it by. */
export function settingsFrom(template: Metadata, request: Json): Metadata {
  const { "android.tonemap.curve": curve, ...rest } = request;
  const given: Record<string, Json> = {
    ...rest,
    ...curve && {
      "android.tonemap.curveRed": curve.red,
      "android.tonemap.curveGreen": curve.green,
      "android.tonemap.curveBlue": curve.blue,
    },
  };
  return template.with(Object.fromEntries(
    Object.entries(given).flatMap(([name, value]) => {
      const tag = findTag(name);
      if (!tag || tag.id === null) return [];
      const values = valuesOf(tag, value);
      return [[name, tag.shape && tag.form !== "string" ? values : values[0]]];
    }),
  ));
}

/** From runs of x, y, width and height, as shares of the array, and a weight. */
export function regionsOf(shares: readonly number[], { width, height }: Size): number[] {
  const regions = [];
  for (let at = 0; at + 5 <= shares.length; at += 5) {
    const [x, y, across, down, weight] = shares.slice(at, at + 5);
    regions.push(
      ...[x * width, y * height, (x + across) * width, (y + down) * height].map(Math.round),
      weight,
    );
  }
  return regions;
}
