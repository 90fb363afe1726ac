import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import * as math from "../../platform/math.ts";

const COUNT = 20_000;
const spread = (low, high) =>
  Array.from({ length: COUNT }, (_, at) => low + (high - low) * (at * 0.6180339887498949 % 1));
const POSITIVE = [...spread(0.5, 2), ...spread(-1070, 1020).map(math.exp2)];
const ANGLES = [...spread(-7, 7), ...spread(-1e6, 1e6)];

/** Each function, its reference, its inputs and the relative error that it may have. */
const CASES = [
  [math.log, Math.log, POSITIVE, 5e-16],
  [math.log2, Math.log2, POSITIVE, 5e-16],
  [math.exp, Math.exp, spread(-700, 700), 5e-16],
  [math.exp2, (x) => 2 ** x, spread(-1000, 1000), 5e-16],
  [math.sin, Math.sin, ANGLES, 5e-16],
  [math.cos, Math.cos, ANGLES, 5e-16],
  [math.asin, Math.asin, spread(-1, 1), 1e-15],
  ...[2.4, 1 / 2.4, -2, 5, 40].map((
    y,
  ) => [(x) => math.pow(x, y), (x) => x ** y, spread(1e-4, 4), 1e-14]),
];

Deno.test("each function agrees with Math's to the last few bits", () => {
  for (const [own, reference, inputs, error] of CASES) {
    for (const x of inputs) {
      const [value, wanted] = [own(x), reference(x)];
      if (Math.abs(value - wanted) <= Math.abs(wanted) * error) continue;
      assert.fail(`${reference} of ${x} is ${wanted}, not ${value}`);
    }
  }
});

Deno.test("powers of two and the ends of each range are exact", () => {
  for (let octave = -1074; octave <= 1023; octave++) {
    assert.deepEqual([math.exp2(octave), math.log2(2 ** octave)], [2 ** octave, octave]);
  }
  for (const name of ["log", "log2", "exp", "sin", "cos", "asin"]) {
    for (const x of [0, NaN, Infinity, -Infinity]) assert.equal(math[name](x), Math[name](x), name);
  }
  assert.deepEqual([math.log(-1), math.exp(710), math.exp(-746)], [NaN, Infinity, 0]);
  assert.deepEqual([math.asin(1), math.asin(2), math.cos(Math.PI)], [Math.PI / 2, NaN, -1]);
  const powers = [[0, 2.4], [1, 2.4], [0, -2], [0, 0], [-2, 3], [-2, 65], [-1, 0.5], [4, 0.5]];
  for (const [x, y] of powers) assert.equal(math.pow(x, y), x ** y, `${x} ** ${y}`);
});

Deno.test("the bits are the same on every runtime and processor", () => {
  const values = Float64Array.from(CASES.flatMap(([own, , inputs]) => inputs.map((x) => own(x))));
  assert.equal(createHash("sha256").update(values).digest("hex").slice(0, 16), "cb6d7004b9efc4fa");
});
