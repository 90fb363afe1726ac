import assert from "node:assert/strict";
import { decodeLosslessJpeg } from "../../../imaging/files/dng/lossless_jpeg.ts";
import { randomIntegers, range } from "../../support/numbers.ts";
import { encodeLosslessJpeg } from "./jpeg_encoder.ts";

function decode(bytes, length) {
  const out = new Uint16Array(length);
  assert.equal(decodeLosslessJpeg(bytes, out), length);
  return [...out];
}

Deno.test("every predictor decodes with 1 to 4 components, any restarts, in one scan or several", () => {
  for (const predictor of range(7, 1)) {
    for (const components of range(4, 1)) {
      for (const [restartRows, scanEach, bits] of [[0, false, 16], [1, false, 8], [3, true, 14]]) {
        const options = { width: 5, predictor, components, restartRows, scanEach, bits };
        const samples = randomIntegers(predictor, 5 * 29 * components, 0, 2 ** bits - 1);
        const decoded = decode(encodeLosslessJpeg(samples, options), samples.length);
        assert.deepEqual(decoded, samples, JSON.stringify(options));
      }
    }
  }
});

Deno.test("differences of every size decode, up to 32768, which has no bits after its code", () => {
  const samples = range(17).flatMap((size) => [0, 2 ** size - 1, 0, 2 ** size >> 1]);
  assert.deepEqual(decode(encodeLosslessJpeg(samples, { width: 17 }), samples.length), samples);
});

Deno.test("a point transform is undone", () => {
  const samples = randomIntegers(1, 64, 0, 4095);
  const bytes = encodeLosslessJpeg(samples, { width: 8, bits: 12, predictor: 4, droppedBits: 2 });
  assert.deepEqual(decode(bytes, 64), samples.map((code) => code & ~3));
});

Deno.test("comments and padded markers are passed over, and the end marker is not needed", () => {
  const samples = randomIntegers(1, 64, 0, 4095);
  const plain = encodeLosslessJpeg(samples, { width: 8 });
  const bytes = Uint8Array.of(0xff, 0xd8, 0xff, 0xff, 0xfe, 0, 3, 65, ...plain.subarray(2, -2));
  assert.deepEqual(decode(bytes, 64), samples);
});

Deno.test("a stream that is cut anywhere before its end marker is refused", () => {
  const bytes = encodeLosslessJpeg(randomIntegers(1, 64, 0, 4095), { width: 8, restartRows: 2 });
  for (const length of range(bytes.length - 2)) {
    assert.throws(() => decode(bytes.subarray(0, length), 64), { status: "ILLEGAL_ARGUMENT" });
  }
});

Deno.test("damage to a stream is named", () => {
  const whole = encodeLosslessJpeg(randomIntegers(1, 64, 0, 4095), { width: 8, restartRows: 2 });
  const cases = [
    [0xc3, 1, 0xc0, /SOF0, not lossless/],
    [0xc3, 5, 0xff, /8x65288x1 samples do not fit a tile of 64/],
    [0xc3, 9, 5, /its frame is 8x8x5/],
    [0xc4, 4, 1, /table that is not there/],
    [0xc4, 21, 17, /damaged Huffman table/],
    [0xdd, 5, 3, /restarts in the middle of a row/],
    [0xda, 7, 8, /predictor is 8/],
    [0xd1, 1, 0xd2, /restart marker is missing/],
  ];
  for (const [marker, offset, value, message] of cases) {
    const bytes = whole.slice();
    bytes[bytes.findIndex((byte, at) => byte === 0xff && bytes[at + 1] === marker) + offset] =
      value;
    assert.throws(() => decode(bytes, 64), { status: "ILLEGAL_ARGUMENT", message });
  }
});
