// What a file is, whatever its name says, and whether its own structure shows it to be cut short.

import { HalError } from "../../../hal/errors.ts";
import { isTiff } from "../tiff/tiff_reader.ts";
import { type Format, formatBySignature } from "./signatures.ts";
import { tiffFormat } from "./tiff_format.ts";

export interface FileFormat extends Format {
  /** Why it cannot be whole. Few formats are checked, so a file without this may be damaged too. */
  readonly damage?: string;
}

const CUT_SHORT = "it is cut short";
const [BASELINE_FRAME, JPEG_LS_FRAME] = [0xc0, 0xf7];
/** The low bits of a frame's marker. */
const [LOSSLESS, HIERARCHICAL, ARITHMETIC] = [3, 4, 8];
/** These lie among the frames' markers. */
const TABLE_MARKERS = [0xc4, 0xc8, 0xcc];

export function formatOf(bytes: Uint8Array): FileFormat | undefined {
  const format = formatBySignature(bytes);
  if (format?.family !== "raw" && isTiff(bytes)) {
    try {
      return tiffFormat(bytes);
    } catch (error) {
      if (!(error instanceof HalError)) throw error;
      return { family: "scene", name: "a TIFF file", damage: error.message };
    }
  }
  if (format === undefined) return undefined;
  const oddity = jpegOddity(bytes);
  if (oddity) return { family: "picture", name: `${oddity} file` };
  return endsInsideBox(bytes) ? { ...format, damage: CUT_SHORT } : format;
}

/** The kinds of JPEG that sharp lacks show in the frame's header. */
function jpegOddity(bytes: Uint8Array): string | undefined {
  if (bytes[0] !== 0xff || bytes[1] !== 0xd8) return undefined;
  for (let at = 2; bytes[at] === 0xff; at += 2 + (bytes[at + 2] << 8 | bytes[at + 3])) {
    const marker = bytes[at + 1];
    if (marker === JPEG_LS_FRAME) return "a JPEG-LS";
    if ((marker & 0xf0) !== BASELINE_FRAME || TABLE_MARKERS.includes(marker)) continue;
    const bits = bytes[at + 4];
    if (marker & HIERARCHICAL) return "a hierarchical JPEG";
    const isLossless = (marker & LOSSLESS) === LOSSLESS;
    if (isLossless && (bits !== 8 || marker & ARITHMETIC)) return "a lossless JPEG";
    return bits === 12 ? "a 12-bit JPEG" : undefined;
  }
}

/** HEIC, AVIF, CR3 and MP4 are rows of boxes, each of which starts with its length and type. */
function endsInsideBox(bytes: Uint8Array): boolean {
  const typeAt = (at: number) => String.fromCharCode(...bytes.subarray(at + 4, at + 8));
  if (typeAt(0) !== "ftyp") return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // Phones append data of their own after the last box.
  for (let at = 0; at + 16 <= bytes.length && /^[a-z]{4}$/.test(typeAt(at));) {
    const short = view.getUint32(at);
    const length = short === 1 ? Number(view.getBigUint64(at + 8)) : short;
    if (length < 8) return false;
    at += length;
    if (at > bytes.length) return true;
  }
  return false;
}
