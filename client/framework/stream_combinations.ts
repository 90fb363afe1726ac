// Turns the tables of mandatory combinations into streams of one camera's own sizes.

import type { Size } from "../../hal/geometry.ts";
import type { Stream, StreamUseCase } from "../../hal/streams.ts";
import type { CombinationTable } from "./combination_tables.ts";
import { largestWithin, type SizeClass } from "./size_classes.ts";
import type { StreamConfigurationMap } from "./stream_map.ts";

/** Streams that Android requires a camera to run together, at these sizes or any smaller. */
export interface StreamCombination {
  /** For people: the table and the row, as in `LEGACY: PRIV preview + JPEG maximum`. */
  readonly description: string;
  /** Ready for `configureStreams`. An input comes first, and then the output that feeds it. */
  readonly streams: readonly Stream[];
}

/** What decides a camera's combinations. */
export interface StreamOffers {
  /** In the terms of a table's `needs`. */
  readonly features: ReadonlySet<string>;
  readonly ceilings: Record<SizeClass, Size>;
  readonly map: StreamConfigurationMap | undefined;
  readonly unbinnedMap: StreamConfigurationMap | undefined;
}

const FORMATS = {
  PRIV: "IMPLEMENTATION_DEFINED",
  YUV: "YCBCR_420_888",
  P010: "YCBCR_P010",
  JPEG: "BLOB",
  RAW: "RAW16",
  DEPTH: "Y16",
} as const;

type Words = [format: keyof typeof FORMATS, size: SizeClass, role?: StreamUseCase | "in-and-out"];

/** One row for each choice among formats such as "PRIV/YUV". */
function choicesIn(row: string): string[] {
  const [formats] = row.match(/\w+(\/\w+)+/) ?? [];
  return formats?.split("/").flatMap((format) => choicesIn(row.replace(formats, format))) ?? [row];
}

/** The stream that the words stand for, or the input and its feed. None, if no size fits. */
function streamsFor(
  [formatName, sizeClass, role]: Words,
  { ceilings, map, unbinnedMap }: StreamOffers,
): Omit<Stream, "id">[] {
  const [format, isDepth] = [FORMATS[formatName], formatName === "DEPTH"];
  const { outputs = [], inputs = [] } = (sizeClass === "unbinned" ? unbinnedMap : map) ?? {};
  const offers = role === "in-and-out" ? inputs : outputs.filter((o) => o.isDepth === isDepth);
  const size = largestWithin(offers.filter((o) => o.format === format), ceilings[sizeClass]);
  if (!size) return [];
  const stream = { format, width: size.width, height: size.height };
  if (role === "in-and-out") return [{ ...stream, streamType: "INPUT" }, stream];
  return [{ ...stream, ...isDepth && { dataSpace: "DEPTH" }, ...role && { useCase: role } }];
}

function streamsOfRow(
  row: string,
  { isTenBit }: CombinationTable,
  offers: StreamOffers,
): Omit<Stream, "id">[] | undefined {
  const parts = row.split(" + ").map((part) => part.split(" ") as Words);
  const hasTwoModes = parts.some(([, sizeClass]) => sizeClass === "unbinned");
  const streams = parts.map((words) => {
    const pixelMode = words[1] === "unbinned" ? "MAXIMUM_RESOLUTION" : "DEFAULT";
    return streamsFor(words, offers).map((stream): Omit<Stream, "id"> => ({
      ...stream,
      ...isTenBit && stream.format !== "BLOB" && { dynamicRangeProfile: "HLG10" },
      ...hasTwoModes && { sensorPixelModesUsed: [pixelMode] },
    }));
  });
  return streams.every((made) => made.length > 0) ? streams.flat() : undefined;
}

/**
 * Nothing, if no table applies. A row is left out if the camera has no size for it. Ids count up
 * from `firstId` and never repeat, as a camera refuses an id that comes back with another size.
 */
export function combinationsOf(
  tables: readonly CombinationTable[],
  offers: StreamOffers,
  firstId: number,
): StreamCombination[] | undefined {
  const byRow = new Map<string, StreamCombination>();
  let id = firstId;
  for (const table of tables) {
    const { name, needs, unless = "", rows } = table;
    if (!needs.every((need) => offers.features.has(need)) || offers.features.has(unless)) continue;
    for (const row of rows.flatMap(choicesIn).filter((row) => !byRow.has(row))) {
      const streams = streamsOfRow(row, table, offers)?.map((stream) => ({ id: id++, ...stream }));
      if (streams) byRow.set(row, { description: `${name}: ${row}`, streams });
    }
  }
  return byRow.size > 0 ? [...byRow.values()] : undefined;
}
