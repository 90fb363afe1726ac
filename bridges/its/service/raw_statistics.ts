// ITS's `rawStats`: the mean and variance of each of a quad's four sites, in cells of the active array.

import type { GraphicBuffer, Metadata, Size } from "../../../mod.ts";

const SITES = 4;

function activeArrayOf(characteristics: Metadata): readonly number[] {
  return characteristics.get("android.sensor.info.preCorrectionActiveArraySize") ??
    characteristics.require("android.sensor.info.activeArraySize");
}

/** In whole cells. */
export function statisticsSize(characteristics: Metadata, cell: Size): Size {
  const [, , width, height] = activeArrayOf(characteristics);
  if (!(cell.width >= 2 && cell.height >= 2)) {
    throw new Error("a rawStats cell is under 2 pixels a side");
  }
  return { width: Math.floor(width / cell.width), height: Math.floor(height / cell.height) };
}

/** Floats: every cell's four means, and then their variances. */
export function rawStatistics(
  buffer: GraphicBuffer,
  characteristics: Metadata,
  cell: Size,
): Uint8Array {
  const { width, height } = statisticsSize(characteristics, cell),
    [x, y, activeWidth] = activeArrayOf(characteristics);
  const [left, top] = buffer.width > activeWidth ? [x, y] : [0, 0];
  const [{ bytes, rowStride }] = buffer.planes;
  const codes = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  const [counts, sums, squares] = [0, 1, 2].map(() => new Float64Array(width * height * SITES));
  for (let row = 0; row < height * cell.height; row++) {
    const [first, start] = [
      Math.floor(row / cell.height) * width,
      (top + row) * rowStride / 2 + left,
    ];
    for (let column = 0; column < width * cell.width; column++) {
      const at = (first + Math.floor(column / cell.width)) * SITES + (row & 1) * 2 + (column & 1);
      const code = codes[start + column];
      counts[at]++;
      sums[at] += code;
      squares[at] += code * code;
    }
  }
  const statistics = new Float32Array(2 * sums.length);
  sums.forEach((sum, at) => {
    statistics[at] = sum / counts[at];
    statistics[sums.length + at] = (squares[at] - sum * sum / counts[at]) /
      Math.max(1, counts[at] - 1);
  });
  return new Uint8Array(statistics.buffer);
}
