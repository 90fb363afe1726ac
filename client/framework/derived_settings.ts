// The way back: the framework-only keys that a request can hold, as the tags that the HAL reads.

import { illegalArgument, inContext, quote } from "../../hal/errors.ts";
import { expectName } from "../../hal/input/names.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { isPair } from "../../hal/metadata/values.ts";
import { type DerivedSettings, RESULTS } from "./derived_result.ts";

const GPS_FIELDS = ["latitude", "longitude", "altitude", "timeMs", "processingMethod"];
const CHANNELS = ["red", "green", "blue"];

function refuse(name: string, expected: string, value: unknown): never {
  throw illegalArgument(`${name} takes ${expected}, not ${quote(value)}`);
}

function fieldsOf(what: string, value: unknown, names: string[]): Record<string, unknown> {
  if (Object.prototype.toString.call(value) !== "[object Object]") {
    throw illegalArgument(`expected an object of ${what}s, not ${quote(value)}`);
  }
  for (const name of Object.keys(value as object)) expectName(what, name, names);
  return value as Record<string, unknown>;
}

const isWithin = (value: unknown, min: number, max: number): value is number =>
  Number.isFinite(value) && value as number >= min && value as number <= max;

function gpsEntries(location: unknown): MetadataEntries {
  const { latitude, longitude, altitude = 0, timeMs, processingMethod } = fieldsOf(
    "field",
    location,
    GPS_FIELDS,
  );
  if (!isWithin(latitude, -90, 90)) refuse("latitude", "degrees from -90 to 90", latitude);
  if (!isWithin(longitude, -180, 180)) refuse("longitude", "degrees from -180 to 180", longitude);
  if (!isWithin(altitude, -Infinity, Infinity)) refuse("altitude", "metres", altitude);
  if (timeMs !== undefined && !isWithin(timeMs, 0, Number.MAX_SAFE_INTEGER)) {
    refuse("timeMs", "milliseconds since 1970", timeMs);
  }
  if (processingMethod !== undefined && typeof processingMethod !== "string") {
    refuse("processingMethod", "text", processingMethod);
  }
  return {
    "android.jpeg.gpsCoordinates": [latitude, longitude, altitude],
    "android.jpeg.gpsProcessingMethod": processingMethod,
    "android.jpeg.gpsTimestamp": timeMs === undefined ? undefined : Math.floor(timeMs / 1000),
  };
}

function flatCurve(channel: string, points: unknown): number[] {
  if (!Array.isArray(points) || points.length < 2) {
    refuse(channel, "two or more [input, output] points", points);
  }
  for (const [at, point] of points.entries()) {
    const name = `${channel}[${at}]`;
    if (!isPair(point) || !isWithin(point[0], 0, 1) || !isWithin(point[1], 0, 1)) {
      refuse(name, "[input, output] from 0 to 1", point);
    }
    const before = points[at - 1]?.[0] ?? 0;
    if (point[0] < before) refuse(name, `an input of at least ${before}`, point[0]);
  }
  return points.flat();
}

function curveEntries(curve: unknown): MetadataEntries {
  const channels = fieldsOf("channel", curve, CHANNELS);
  const [red, green, blue] = CHANNELS.map((channel) => flatCurve(channel, channels[channel]));
  return {
    "android.tonemap.curveRed": red,
    "android.tonemap.curveGreen": green,
    "android.tonemap.curveBlue": blue,
  };
}

const SETTINGS: Record<keyof DerivedSettings, (value: unknown) => MetadataEntries> = {
  "android.jpeg.gpsLocation": gpsEntries,
  "android.tonemap.curve": curveEntries,
};

/**
 * The tags that stand for a tone curve or a location, to lay over a request's settings. Keys that
 * only a result has are ignored, so what `deriveResult` gives can go straight back. Throws
 * `ILLEGAL_ARGUMENT` for any other key, and for a bad value.
 *
 * ```ts
 * import { Metadata } from "../../mod.ts";
 *
 * const settings = new Metadata().with(settingsFromDerived({
 *   "android.jpeg.gpsLocation": { latitude: 51.5, longitude: -0.1, timeMs: Date.now() },
 * }));
 * console.assert(settings.get("android.jpeg.gpsCoordinates")?.[0] === 51.5);
 * ```
 */
export function settingsFromDerived(derived: DerivedSettings): MetadataEntries {
  if (derived instanceof Metadata) {
    throw illegalArgument(
      "expected an object of derived keys, as deriveResult gives, not a Metadata",
    );
  }
  const values = fieldsOf("derived key", derived, Object.keys(RESULTS));
  return Object.assign(
    {},
    ...Object.entries(SETTINGS)
      .filter(([key]) => values[key] !== undefined)
      .map(([key, entriesOf]) => inContext(`Cannot set ${key}`, () => entriesOf(values[key]))),
  );
}
