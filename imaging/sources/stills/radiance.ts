// Radiance HDR: a text header, then pixels of three bytes that share an exponent, mostly in runs.

import { illegalArgument, refuseUnless } from "../../../hal/errors.ts";
import { exp2 } from "../../../platform/math.ts";
import type { LinearImage } from "../../simulation/source_image.ts";
import { cutShort, textOf } from "../byte_source.ts";
import { checkFloatSize } from "../limits.ts";
import { linearImage } from "../linear_image.ts";

const MAX_HEADER_BYTES = 2 ** 15;
const RESOLUTION = /\n\r?\n([-+])([XY]) +(\d+) +([-+])(?!\2)[XY] +(\d+)\r?\n/;
/** What a byte is worth under each exponent. */
const UNITS = Float64Array.from({ length: 256 }, (_, code) => code && exp2(code - 136));
const RUN = 128;
const LONG_RUN = "it is damaged: a run does not fit its row";

export function decodeRadiance(bytes: Uint8Array): LinearImage {
  const text = textOf(bytes.subarray(0, MAX_HEADER_BYTES));
  const found = RESOLUTION.exec(text);
  if (!found) throw illegalArgument("it is damaged: its header gives no size");
  refuseUnless(
    !/^FORMAT=.*xyze/m.test(text.slice(0, found.index)),
    "it is a Radiance HDR file in XYZ, which a scene cannot be. Save it in RGB",
  );
  const [lines, length] = [Number(found[3]), Number(found[5])];
  const isInRows = found[2] === "Y";
  const size = isInRows ? { width: length, height: lines } : { width: lines, height: length };
  checkFloatSize(size);
  // The format's Y axis points up.
  const isLeftward = found[isInRows ? 4 : 1] === "-";
  const isUpward = found[isInRows ? 1 : 4] === "+";
  const values = new Float32Array(lines * length * 4).fill(1);
  const line = new Uint8Array(length * 4);
  for (let index = 0, at = found.index + found[0].length; index < lines; index++) {
    const hasRuns = bytes[at] === 2 && bytes[at + 1] === 2 &&
      (bytes[at + 2] << 8 | bytes[at + 3]) === length;
    at = hasRuns ? readRuns(bytes, at + 4, line) : readPixels(bytes, at, line);
    if (at > bytes.length) throw cutShort();
    for (let along = 0; along < length; along++) {
      const x = isInRows ? along : index, y = isInRows ? index : along;
      const to = (isUpward ? size.height - 1 - y : y) * size.width +
        (isLeftward ? size.width - 1 - x : x);
      const unit = UNITS[line[along * 4 + 3]];
      for (let channel = 0; channel < 3; channel++) {
        values[to * 4 + channel] = line[along * 4 + channel] * unit;
      }
    }
  }
  return linearImage(size, values);
}

/** Each channel of the line in turn. Returns where it ends. */
function readRuns(bytes: Uint8Array, at: number, line: Uint8Array): number {
  for (let channel = 0; channel < 4; channel++) {
    for (let to = channel; to < line.length;) {
      if (at >= bytes.length) throw cutShort();
      const isRun = bytes[at] > RUN;
      const count = bytes[at++] - (isRun ? RUN : 0);
      refuseUnless(count > 0 && to + (count - 1) * 4 < line.length, LONG_RUN);
      for (let left = count; left > 0; left--, to += 4) line[to] = bytes[isRun ? at : at++];
      if (isRun) at++;
    }
  }
  return at;
}

/** Whole pixels, of which 1, 1, 1 is an order to repeat the last. Returns where the line ends. */
function readPixels(bytes: Uint8Array, at: number, line: Uint8Array): number {
  for (let to = 0, scale = 1; to < line.length; at += 4) {
    const isRun = to > 0 && bytes[at] === 1 && bytes[at + 1] === 1 && bytes[at + 2] === 1;
    const end = to + 4 * (isRun ? bytes[at + 3] * scale : 1);
    refuseUnless(end <= line.length, LONG_RUN);
    for (; to < end; to++) line[to] = isRun ? line[to - 4] : bytes[at + to % 4];
    scale = isRun ? scale * 256 : 1;
  }
  return at;
}
