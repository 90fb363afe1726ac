// DNG files that one sensor could have taken. All are checked at the start, one at a time, and only
// the first one's samples are kept, so a long sequence takes little more memory than a short one.

import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { illegalArgument, inContext } from "../../hal/errors.ts";
import { sizeText } from "../../hal/geometry.ts";
import { readUserFile } from "../../hal/input/files.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { type DngFile, type DngHeader, readDng } from "../../imaging/files/dng/dng_reader.ts";
import { adviceOn } from "../../imaging/files/formats/advice.ts";
import { formatOf } from "../../imaging/files/formats/file_format.ts";
import type { SensorReport } from "../sensor.ts";
import { listDngFiles } from "./file_list.ts";

export type Shot = Pick<SensorReport, "exposureNs" | "sensitivity" | "noise">;

export interface Sequence {
  /** The first file's, which describes the camera. */
  readonly header: DngHeader;
  readonly firstSamples: Uint16Array;
  /** One for each file. */
  readonly shots: readonly Shot[];
  readonly baselineStops: readonly (number | undefined)[];
  /** Each file is given the header's black levels, which drift from shot to shot, and its view. */
  samplesOf(index: number): Promise<Uint16Array>;
}

const MAX_FILE_BYTES = 2 ** 30;

/** What a camera's characteristics fix for every frame. */
const LAYOUT: Record<string, (header: DngHeader) => string | number> = {
  "size": ({ stored }) => sizeText(stored),
  "Bayer order": ({ stored }) => stored.bayerOrder,
  "white level": ({ whiteLevel }) => whiteLevel,
};

function shotOf({ exposureSeconds = 0.01, sensitivity = 100, noise }: DngHeader): Shot {
  const exposureNs = Math.round(exposureSeconds * NS_PER_SECOND);
  return { exposureNs, sensitivity: Math.ceil(sensitivity), noise };
}

async function withFile<T>(path: string, use: (file: DngFile) => T): Promise<T> {
  const bytes = await readUserFile("sensor", path, MAX_FILE_BYTES);
  return inContext(`Cannot read sensor ${path}`, () => {
    const format = formatOf(bytes);
    if (format?.damage) throw illegalArgument(format.damage);
    if (format && format.family !== "dng") throw illegalArgument(adviceOn(format, "sensor"));
    return use(readDng(bytes));
  });
}

export async function openSequence(
  path: string,
  onNotice?: (notice: string) => void,
): Promise<Sequence> {
  const paths = await listDngFiles(path);
  const [header, firstSamples] = await withFile(
    paths[0],
    (file) => [file.header, file.decode()] as const,
  );

  // A file is checked again when it plays, since it may have been replaced by then.
  const withMatchingFile = <T>(index: number, use: (file: DngFile) => T) =>
    withFile(paths[index], (file) => {
      for (const [what, valueOf] of Object.entries(LAYOUT)) {
        const [own, wanted] = [valueOf(file.header), valueOf(header)];
        if (own === wanted) continue;
        throw illegalArgument(`its ${what} is ${own}, but ${basename(paths[0])} has ${wanted}`);
      }
      return use(file);
    });

  const [shots, baselineStops] = [[shotOf(header)], [header.baselineStops]];
  const framedOtherwise: string[] = [];
  for (let index = 1; index < paths.length; index++) {
    const own = await withMatchingFile(index, (file) => file.header);
    shots.push(shotOf(own));
    baselineStops.push(own.baselineStops);
    if (!isDeepStrictEqual(own.view, header.view)) framedOtherwise.push(basename(paths[index]));
  }
  if (framedOtherwise.length > 0) {
    const [name, ...rest] = framedOtherwise;
    onNotice?.(
      `every file is turned and cropped as ${basename(paths[0])} is, though Orientation or ` +
        `DefaultCrop differs in ${name}${rest.length > 0 ? ` and ${rest.length} more` : ""}`,
    );
  }
  return {
    header,
    firstSamples,
    baselineStops,
    shots,
    samplesOf: (index) =>
      index === 0
        ? Promise.resolve(firstSamples)
        : withMatchingFile(index, (file) => file.decode(header)),
  };
}
