// A plain lossless JPEG encoder, to make every kind of stream that the decoder must read.

import { range } from "../../support/numbers.ts";

const PREDICTIONS = [
  (a) => a,
  (_a, b) => b,
  (_a, _b, c) => c,
  (a, b, c) => a + b - c,
  (a, b, c) => a + Math.floor((b - c) / 2),
  (a, b, c) => b + Math.floor((a - c) / 2),
  (a, b) => Math.floor((a + b) / 2),
];
/** Short codes and the longest. Each component gives them to the 17 sizes in its own order. */
const CODE_LENGTHS = [2, 3, 3, 3, 3, 4, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 16];
const CODES = CODE_LENGTHS.map((length, n) => {
  const before = CODE_LENGTHS.slice(0, n).reduce((sum, own) => sum + 2 ** (length - own), 0);
  return before.toString(2).padStart(length, "0");
});

const word = (value) => [value >> 8, value & 255];
const segment = (marker, ...body) => [0xff, marker, ...word(body.length + 2), ...body];
const sizesOf = (component) => range(17).map((n) => (n + 3 * component) % 17);

function bitsOf(difference, component) {
  const size = 32 - Math.clz32(Math.abs(difference));
  const code = CODES[sizesOf(component).indexOf(size)];
  if (size === 0 || size === 16) return code;
  return code + (difference + (difference < 0 ? 2 ** size - 1 : 0)).toString(2).padStart(size, "0");
}

const stuffed = (bits) =>
  bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "1"), 2))
    .flatMap((byte) => byte === 0xff ? [byte, 0] : byte);

/** `width` counts groups of `components` samples. */
export function encodeLosslessJpeg(samples, options) {
  const { width, bits = 16, components = 1, predictor = 1, restartRows = 0, droppedBits = 0 } =
    options;
  const height = samples.length / width / components;
  const all = range(components);

  function differenceAt(x, y, component, isFirstRow) {
    const at = (dx, dy) =>
      samples[((y - dy) * width + x - dx) * components + component] >> droppedBits;
    const guess = isFirstRow
      ? x === 0 ? 2 ** (bits - droppedBits - 1) : at(1, 0)
      : x === 0
      ? at(0, 1)
      : PREDICTIONS[predictor - 1](at(1, 0), at(0, 1), at(1, 1));
    return at(0, 0) - guess << 16 >> 16;
  }

  function scan(own) {
    const rows = restartRows || height;
    const intervals = range(Math.ceil(height / rows)).flatMap((n) => {
      const coded = range(Math.min(rows, height - n * rows), n * rows).flatMap((y) =>
        range(width).flatMap((x) =>
          own.map((c) => bitsOf(differenceAt(x, y, c, y % rows === 0), c))
        )
      );
      return (n > 0 ? [0xff, 0xd0 + (n - 1) % 8] : []).concat(stuffed(coded.join("")));
    });
    const selectors = own.flatMap((c) => [c, c << 4]);
    return segment(0xda, own.length, ...selectors, predictor, 0, droppedBits).concat(intervals);
  }

  const counts = range(16, 1).map((length) => CODE_LENGTHS.filter((own) => own === length).length);
  const frame = [bits, ...word(height), ...word(width), components];
  return Uint8Array.from([
    [0xff, 0xd8],
    segment(0xc3, ...frame, ...all.flatMap((c) => [c, 0x11, 0])),
    segment(0xc4, ...all.flatMap((c) => [c, ...counts, ...sizesOf(c)])),
    restartRows ? segment(0xdd, ...word(restartRows * width)) : [],
    ...(options.scanEach ? all.map((c) => [c]) : [all]).map(scan),
    [0xff, 0xd9],
  ].flat());
}
