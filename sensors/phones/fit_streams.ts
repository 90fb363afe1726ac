// A phone's stream tables, less the rows that the simulation cannot give.

import {
  classOf,
  formatOfCode,
  imageLayout,
  PIXEL_FORMATS,
  type PixelFormat,
} from "../../hal/buffers/formats.ts";
import { rowsOf, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import { sameSize, type Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { PhoneReader } from "./phone_reader.ts";
import { MAX_SIDE } from "./phone_spec.ts";

type Row = [code: number, width: number, height: number, last: string | number];

const USUAL_FRAME_NS = Math.floor(NS_PER_SECOND / 30);

/** `ours` is all that the simulation could do with this sensor. `leftOut` is told of what goes. */
export function fitStreams(
  phone: PhoneReader,
  ours: Metadata,
  leftOut: Set<string>,
): MetadataEntries {
  const { activeArray, arrayOrigin: [left, top], outputs, reprocessing } = traitsOf(ours);
  const [width = 0, height = 0] = phone.get("android.sensor.info.pixelArraySize") ?? [];
  const holdsActiveArray = left + activeArray.width <= width && top + activeArray.height <= height;
  const isRawSize = (size: Size) =>
    sameSize(size, activeArray) || (holdsActiveArray && sameSize(size, { width, height }));
  const table = (key: TagName) =>
    rowsOf(phone.list(key), 4).filter((row) => row.length === 4) as Row[];
  const sizeOf = ([, width, height]: Row): Size => ({ width, height });

  function fit(family: "android.scaler.available" | "android.depth.availableDepth") {
    const isDepth = family.includes("depth");
    const rows = new Map(
      table(`${family}StreamConfigurations` as TagName).flatMap((row): [string, [Row, Row]][] => {
        const format = formatOfCode(row[0]);
        const isOffered = row[3] === "INPUT"
          ? reprocessing.has(format!)
          : outputs.some((offer) => offer.format === format && offer.isDepth === isDepth);
        const isSized = isDepth
          ? row[1] > 0 && row[2] > 0
          : [row[1], row[2]].every((side) => side >= 2 && side <= MAX_SIDE && side % 2 === 0);
        if (!isOffered || !isSized) {
          leftOut.add(
            isOffered
              ? "odd sizes"
              : `format ${format ?? `0x${row[0].toString(16)}`}${
                row[3] === "INPUT" ? " as input" : ""
              }`,
          );
        }
        if (!isOffered || !isSized) return [];
        const isOtherRaw = classOf(format!) === "raw" && !isRawSize(sizeOf(row));
        if (isOtherRaw) leftOut.add("RAW at another size than the active or the pixel array");
        const fitted: Row = isOtherRaw
          ? [row[0], activeArray.width, activeArray.height, row[3]]
          : row;
        return [[String(fitted), [fitted, row]]];
      }),
    );
    const durations = (name: string, usual: number) => {
      const given = new Map(
        table(`${family}${name}` as TagName).map((
          row,
        ) => [String(row.slice(0, 3).map(Number)), Number(row[3])]),
      );
      return [...rows.values()].filter(([fitted]) => fitted[3] === "OUTPUT").flatMap((
        [fitted, row],
      ) => [...fitted.slice(0, 3), given.get(String(row.slice(0, 3))) || usual]);
    };
    const kept = [...rows.values()].map(([fitted]) => fitted);
    const entries = {
      [`${family}StreamConfigurations`]: kept.flat(),
      [`${family}MinFrameDurations`]: durations("MinFrameDurations", USUAL_FRAME_NS),
      [`${family}StallDurations`]: durations("StallDurations", 0),
    };
    return {
      kept,
      entries: Object.fromEntries(
        Object.entries(entries).map(([key, values]) => [key, kept.length > 0 ? values : undefined]),
      ),
    };
  }

  const [colour, depth] = [fit("android.scaler.available"), fit("android.depth.availableDepth")];
  const has = (format: PixelFormat, direction: string) =>
    colour.kept.some((row) => row[0] === PIXEL_FORMATS[format] && row[3] === direction);
  const formatMap = [...reprocessing].filter(([input]) => has(input, "INPUT")).flatMap((
    [input, made],
  ) => [PIXEL_FORMATS[input], made.length, ...made.map((format) => PIXEL_FORMATS[format])]);
  const highSpeed = rowsOf(
    phone.get("android.control.availableHighSpeedVideoConfigurations") ?? [],
    5,
  )
    .filter(([width, height, min, max, batch]) =>
      min > 0 && min <= max && batch > 0 &&
      colour.kept.some((row) => sameSize(sizeOf(row), { width, height }))
    );
  return {
    ...colour.entries,
    ...depth.entries,
    "android.control.availableHighSpeedVideoConfigurations": highSpeed.length > 0
      ? highSpeed.flat()
      : undefined,
    "android.request.maxNumInputStreams": Math.min(1, formatMap.length),
    "android.scaler.availableInputOutputFormatsMap": formatMap.length > 0 ? formatMap : undefined,
    "android.sensor.opaqueRawSize": has("RAW_OPAQUE", "OUTPUT")
      ? colour.kept.filter(([code]) => code === PIXEL_FORMATS.RAW_OPAQUE).flatMap((row) => [
        row[1],
        row[2],
        imageLayout("RAW_OPAQUE", sizeOf(row)).byteLength,
      ])
      : undefined,
  };
}
