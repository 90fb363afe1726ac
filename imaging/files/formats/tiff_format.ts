// A TIFF may be a picture, a DNG or a maker's own RAW. Only its tags tell them apart.

import {
  compressionName,
  FLOAT_SAMPLES,
  PHOTOMETRIC_CFA,
  PHOTOMETRIC_LINEAR_RAW,
} from "../tiff/tiff.ts";
import { TiffDirectory, TiffFile } from "../tiff/tiff_reader.ts";
import type { Format } from "./signatures.ts";

const LOG_LUV = [34676, 34677];
/** None, the fax codes, LZW, JPEG, both Deflates, PackBits, ThunderScan and WebP. */
const DECODED_COMPRESSIONS = [1, 2, 3, 4, 5, 7, 8, 32946, 32773, 32771, 32809, 50001];
const RAW_KINDS = [PHOTOMETRIC_CFA, PHOTOMETRIC_LINEAR_RAW];
const RAW_NAMES: Record<string, string> = {
  NIKON: "a Nikon NEF",
  SONY: "a Sony ARW",
  PENTAX: "a Pentax PEF",
};
const MAX_SUB_IMAGES = 8;

/** Throws if the tags are cut short. */
export function tiffFormat(bytes: Uint8Array): Format {
  const file = new TiffFile(bytes);
  const first = file.firstDirectory();
  if (first.bytes("DNGVersion")) return { family: "dng", name: "a DNG file" };
  if (holdsRaw(first)) {
    const make = first.text("Make")?.split(" ")[0].toUpperCase() ?? "";
    return { family: "raw", name: `${RAW_NAMES[make] ?? "a camera's RAW"} file` };
  }
  const oddity = oddityOf(first);
  return { family: oddity ? "picture" : "scene", name: `a TIFF file${oddity ? ` ${oddity}` : ""}` };
}

/** The first image of a RAW is often a thumbnail, with the sensor's data nested in it. */
function holdsRaw(first: TiffDirectory): boolean {
  const nested = (first.numbers("SubIFDs") ?? []).slice(0, MAX_SUB_IMAGES)
    .map((offset) => new TiffDirectory(first.file, offset));
  return [first, ...nested]
    .some((image) => RAW_KINDS.includes(image.number("PhotometricInterpretation")!));
}

/** What sharp refuses, or worse, reads as black or as noise. */
function oddityOf(image: TiffDirectory): string | undefined {
  const compression = image.number("Compression") ?? 1;
  if (LOG_LUV.includes(compression)) return undefined;
  if (!DECODED_COMPRESSIONS.includes(compression)) {
    return `compressed with ${compressionName(compression)}`;
  }
  const bits = image.number("BitsPerSample") ?? 1;
  const format = image.number("SampleFormat") ?? 1;
  if (format === FLOAT_SAMPLES) return bits > 32 ? `of ${bits}-bit floating point` : undefined;
  if (format === 2) return "of signed samples";
  return [1, 2, 4, 8, 16].includes(bits) ? undefined : `of ${bits}-bit samples`;
}
