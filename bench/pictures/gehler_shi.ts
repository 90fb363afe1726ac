// Reads the Gehler-Shi pictures as zones. They are 64x64 thumbnails of RAW in NumPy files: linear RGB,
// with black taken off, scaled to a peak of 1, and with the colour chart blacked out.

import { join } from "node:path";
import { ColourCalibration } from "../../imaging/colour/calibration.ts";
import {
  ZONE_COLUMNS,
  ZONE_COUNT,
  ZONE_ROWS,
  type Zones,
} from "../../imaging/statistics/statistics.ts";
import { describeCamera } from "../../sensors/profiles/characteristics.ts";
import { BACK_CAMERA } from "../../sensors/profiles/profiles.ts";

export interface MeasuredScene {
  readonly zones: Zones;
  readonly calibration: ColourCalibration;
  /** The sensor's red, green and blue for the chart's greys. */
  readonly light: readonly number[];
}

const SIDE = 64;
const CLIP_LEVEL = 0.98;

/** Adobe's matrices from XYZ under D65, in ten-thousandths. */
const [CANON_1DS, CANON_5D] = [
  [4374, 3631, -1743, -7520, 15212, 2472, -2892, 3632, 8161],
  [6347, -479, -972, -8297, 15954, 2480, -1968, 2131, 7649],
].map((terms) =>
  new ColourCalibration(describeCamera({
    ...BACK_CAMERA,
    colour: [{ illuminant: "D65", matrix: terms.map((term) => term / 10_000) }],
  }))
);

function readNumbers(path: string, count: number): Float32Array | Float64Array {
  const bytes = Deno.readFileSync(path), start = 10 + bytes[8] + 256 * bytes[9];
  const type = /'<f([48])', 'fortran_order': False/.exec(
    new TextDecoder().decode(bytes.subarray(10, start)),
  );
  if (!type || bytes.length - start !== count * Number(type[1])) {
    throw new Error(`Cannot read ${path}: it is not a NumPy array of ${count} floats`);
  }
  return new (type[1] === "4" ? Float32Array : Float64Array)(bytes.slice(start).buffer);
}

/** Each zone is the mean by area of its pixels outside the chart. */
function zonesOf(pixels: ArrayLike<number>): Zones {
  const [red, green, blue, clipped, contrast, noise] = Array.from(
    { length: 6 },
    () => new Float32Array(ZONE_COUNT),
  );
  const [width, height] = [SIDE / ZONE_COLUMNS, SIDE / ZONE_ROWS];
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    const [left, top] = [zone % ZONE_COLUMNS * width, Math.floor(zone / ZONE_COLUMNS) * height];
    const sums = [0, 0, 0, 0];
    let area = 0;
    for (let y = Math.floor(top); y < Math.min(SIDE, top + height); y++) {
      const cover = Math.min(y + 1, top + height) - Math.max(y, top);
      for (let x = left; x < left + width; x++) {
        const rgb = [0, 1, 2].map((channel) => pixels[(y * SIDE + x) * 3 + channel]);
        const peak = Math.max(...rgb);
        if (peak === 0) continue;
        area += cover;
        [...rgb, Number(peak >= CLIP_LEVEL)].forEach((value, at) => sums[at] += value * cover);
      }
    }
    [red[zone], green[zone], blue[zone], clipped[zone]] = sums.map((sum) => sum / (area || 1));
  }
  return { red, green, blue, clipped, contrast, noise };
}

/** `folder` holds `numpy_data` and `numpy_labels`. The scenes come in the order of their numbers. */
export function readGehlerShi(folder: string): MeasuredScene[] {
  return [...Deno.readDirSync(join(folder, "numpy_data"))].map(({ name }) => name)
    .sort((a, b) => parseInt(a) - parseInt(b))
    .map((name) => ({
      zones: zonesOf(readNumbers(join(folder, "numpy_data", name), SIDE * SIDE * 3)),
      calibration: name.includes("8D5U") ? CANON_1DS : CANON_5D,
      light: [...readNumbers(join(folder, "numpy_labels", name), 3)],
    }));
}
