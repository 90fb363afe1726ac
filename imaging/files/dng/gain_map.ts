// Lens shading as DNG carries it: one GainMap opcode for each site of the Bayer quad, big-endian.

import type { BayerOrder } from "../../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../../hal/geometry.ts";
import { CHANNEL_OF_SITE } from "../../raw/raw_image.ts";
import type { ShadingMap } from "../../raw/shading.ts";

export const GAIN_MAP_ID = 9;
const SINCE_DNG_VERSION = 0x01030000;
const IS_OPTIONAL = 1;
export const HEADER_BYTES = 16;
export const PARAMETER_BYTES = 76;
/** The most points a side that Android allows a lens shading map. */
export const MAX_SHADING_POINTS = 64;

export function gainMapOpcodes(map: ShadingMap, size: Size, order: BayerOrder): Uint8Array {
  const points = map.columns * map.rows;
  const opcodeBytes = HEADER_BYTES + PARAMETER_BYTES + points * 4;
  const view = new DataView(new ArrayBuffer(4 + 4 * opcodeBytes));
  view.setUint32(0, 4);
  CHANNEL_OF_SITE[order].forEach((channel, site) => {
    const at = 4 + site * opcodeBytes;
    const header = [GAIN_MAP_ID, SINCE_DNG_VERSION, IS_OPTIONAL, opcodeBytes - HEADER_BYTES];
    const area = [site >> 1, site & 1, size.height, size.width];
    const [planes, pitches] = [[0, 1], [2, 2]];
    [...header, ...area, ...planes, ...pitches, map.rows, map.columns]
      .forEach((value, index) => view.setUint32(at + index * 4, value));
    view.setFloat64(at + 56, 1 / (map.rows - 1));
    view.setFloat64(at + 64, 1 / (map.columns - 1));
    view.setUint32(at + 88, 1);
    for (let point = 0; point < points; point++) {
      view.setFloat32(at + 92 + point * 4, map.gains[point * 4 + channel]);
    }
  });
  return new Uint8Array(view.buffer);
}
