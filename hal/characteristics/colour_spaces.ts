// android.request.availableColorSpaceProfilesMap: which formats a camera gives in which colour space.

import { PIXEL_FORMATS, type PixelFormat } from "../buffers/formats.ts";
import type { Metadata } from "../metadata/metadata.ts";
import { requireTag } from "../metadata/tags.ts";
import { rowsOf } from "./camera_traits.ts";

const MAP = "android.request.availableColorSpaceProfilesMap";
const SPACE_CODES = requireTag(MAP).enum!;

/** As android.request.availableDynamicRangeProfilesMap numbers it. */
export const STANDARD_BIT = 1;
/** The format of a row that holds for all. */
export const ANY_FORMAT = 0;

/** The formats that camhal gives in more than one colour space, by the numbers that apps know them by. */
export const COLOUR_SPACE_FORMATS: Readonly<Partial<Record<PixelFormat, number>>> = {
  BLOB: 0x100,
  IMPLEMENTATION_DEFINED: PIXEL_FORMATS.IMPLEMENTATION_DEFINED,
  YCBCR_420_888: PIXEL_FORMATS.YCBCR_420_888,
  YCBCR_P010: PIXEL_FORMATS.YCBCR_P010,
};

export interface ColourSpaceRow {
  /** A space that Android's cameras do not name is its number. */
  readonly space: string | number;
  readonly format: number;
  /** The bits of its dynamic range profiles. */
  readonly ranges: number;
}

export function colourSpaceRowsOf(characteristics: Metadata): ColourSpaceRow[] {
  return rowsOf(characteristics.get(MAP) ?? [], 3).map(([space, ...rest]) => {
    // Any value that equals an enumerator reads as its name, be it a format or a mask.
    const [format, ranges] = rest.map((value) => Number(SPACE_CODES[String(value)] ?? value));
    return { space: typeof space === "string" ? space : Number(space), format, ranges };
  });
}

export function colourSpaceValues(rows: readonly ColourSpaceRow[]): number[] {
  return rows.flatMap(({ space, format, ranges }) => [SPACE_CODES[space] ?? space, format, ranges]);
}

export function givesDisplayP3(characteristics: Metadata, wanted: PixelFormat): boolean {
  const code = COLOUR_SPACE_FORMATS[wanted];
  return code !== undefined &&
    colourSpaceRowsOf(characteristics).some(({ space, format, ranges }) =>
      space === "DISPLAY_P3" && [code, ANY_FORMAT].includes(format) && (ranges & STANDARD_BIT) !== 0
    );
}
