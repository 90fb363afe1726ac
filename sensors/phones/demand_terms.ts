// The words that the rules of the profile check are written in. Keys are given without `android.`.

import { PIXEL_FORMATS, type PixelFormat } from "../../hal/buffers/formats.ts";
import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import type { TagName } from "../../hal/metadata/tag_types.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import type { PhoneReader } from "./phone_reader.ts";

/** What must hold, and how to say it. */
export type Demand = [holds: unknown, needs: string];

/** By the level, capability or feature that makes them. */
export type Demands = Record<string, () => Demand[]>;

export interface Terms {
  readonly isMonochrome: boolean;
  readonly streams: readonly (string | number | boolean)[][];
  list(key: string): (string | number | boolean)[];
  numbers(key: string): number[];
  has(...keys: string[]): Demand[];
  lists(key: string, ...values: unknown[]): Demand[];
  takes(...keys: string[]): Demand[];
  reports(...keys: string[]): Demand[];
  offers(format: PixelFormat, direction?: string): Demand;
}

export function termsFor(phone: PhoneReader): Terms {
  const full = (key: string) => `android.${key}` as TagName;
  const [list, numbers] = [
    (key: string) => phone.list(full(key)),
    (key: string) => phone.list(full(key)).map(Number),
  ];
  const has = (...keys: string[]) =>
    keys.map((
      key,
    ): Demand => [
      phone.get(full(key)) !== undefined || phone.hasNewerName(full(key)),
      `a sound ${key}`,
    ]);
  const lists = (key: string, ...values: unknown[]) =>
    values.map((value): Demand => [list(key).includes(value as string), `${value} in ${key}`]);
  const keysIn = (which: "Request" | "Result") => (...keys: string[]) =>
    keys.map((
      key,
    ): Demand => [
      list(`request.available${which}Keys`).includes(requireTag(key).id),
      `${key} among the ${which.toLowerCase()} keys`,
    ]);
  const [takes, reports] = [keysIn("Request"), keysIn("Result")];
  const streams = rowsOf(list("scaler.availableStreamConfigurations"), 4);
  const offers = (
    format: PixelFormat,
    direction = "OUTPUT",
  ): Demand => [
    streams.some((row) => row[0] === PIXEL_FORMATS[format] && row[3] === direction),
    `an ${direction.toLowerCase()} in ${format}`,
  ];
  const isMonochrome = ["MONO", "NIR"].includes(String(list("sensor.info.colorFilterArrangement")));
  return { isMonochrome, streams, list, numbers, has, lists, takes, reports, offers };
}
