import assert from "node:assert/strict";
import { greyThrough, shoulderFor } from "../../../imaging/colour/shoulder.ts";
import { matrixTable } from "../../../imaging/isp/development_plan.ts";
import { liftedLevel, surveyShadows } from "../../../imaging/isp/tone/shadow_survey.ts";
import { curvesOf, inside, PLAIN, processed, rawOf } from "../../support/isp_frames.ts";
import { assertWithin, assertWrites, N, planar } from "../../support/kernel_rows.ts";
import { heap, kernels, put, read } from "../../support/kernels.ts";
import {
  assertAllNear,
  assertNear,
  grid,
  mean,
  randomIntegers,
  range,
} from "../../support/numbers.ts";
import { srgbCurve } from "../twins/isp.ts";
import * as twin from "../twins/isp_tone.ts";

const MATRIX = [1.7, -0.55, -0.15, -0.25, 1.6, -0.35, 0.05, -0.6, 1.55];
const GAINS = [2, 1, 1, 1.8];
const LINEAR = curvesOf({ kind: "gamma", gamma: 1 });

Deno.test("shoulderRow is within 16 of 8190 of its twin", () => {
  for (const boost of [0.7, 1, 1.4, 2, 6]) {
    const shoulder = shoulderFor(GAINS, boost), { headroom, clip, knee } = shoulder;
    // Each vector has a level of its own, so that every branch is taken.
    const codes = randomIntegers(1, 3 * N, 6000, 16380).map((code, at) =>
      Math.round(code * ((at % N >> 3) + 1) / 32)
    );
    const rgb = put(Int16Array, codes);
    kernels.shoulderRow(rgb, 2 * N, put(Int16Array, matrixTable(MATRIX)), N, headroom, clip, knee);
    const sensed = (x) => range(3).map((colour) => codes[colour * N + x] / 16380 * headroom);
    const expected = planar(
      N,
      (x) => twin.shoulder(sensed(x), MATRIX, shoulder).map((value) => 8190 * value),
    );
    assertWithin("shoulderRow", read(Int16Array, rgb, 3 * N), expected, 16);
  }
});

Deno.test("liftShadowsRow is within 1% and 1 of 16380 of its twin, and tenBitRootRow within 0.51 of 8191", () => {
  const codes = randomIntegers(2, 6 * N, 3, 44).map((root) => root ** 2 - 20);
  const lines = [[-0.1, 1.2], [-0.2, 2]].map((line) =>
    line.flatMap((value) => new Array(N).fill(value))
  );
  const rgb = put(Int16Array, codes);
  kernels.liftShadowsRow(
    rgb,
    2 * N,
    ...lines.map((line) => put(Float32Array, line)),
    0.25,
    30,
    0.9,
    N,
  );
  const actual = read(Int16Array, rgb, 6 * N);
  planar(
    2 * N,
    (x) =>
      twin.liftShadows(range(3).map((colour) => codes[2 * N * colour + x]), -0.125, 1.4, 30, 0.9),
  )
    .forEach((value, at) => assertNear(actual[at], value, 1 + Math.abs(value) / 100));

  const light = randomIntegers(3, N, 0, 8190);
  assertWrites(
    "tenBitRootRow",
    Int16Array,
    (out) => {
      new Int16Array(heap.memory.buffer, out).set(light);
      kernels.tenBitRootRow(out, N);
    },
    light.map((value) => 8191 * Math.sqrt(value / 8190)),
    0.51,
  );
});

/** The linear RGB that comes out for a flat colour, given after white balance and boost. */
async function rendered(colour, settings) {
  const { boost = 1 } = settings;
  const raw = rawOf({ width: 32, height: 24 }, () => colour.map((value) => value / boost), {
    gains: GAINS,
  });
  const result = await processed(raw, { gains: GAINS, curves: LINEAR, ...settings }, {
    layout: "rgba",
  });
  return range(3).map((channel) => mean(inside(result, channel)) / 255);
}

const hueOf = ([red, green, blue]) =>
  Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue) * 180 / Math.PI;

Deno.test("a blue that is brighter than white keeps its hue, where clipping turns it cyan", async () => {
  const blue = [0.1, 0.4, 0.9];
  for (const demosaic of ["FAST", "HIGH_QUALITY"]) {
    let last = 0;
    for (const times of [1, 1.4, 2, 3]) {
      const colour = blue.map((value) => value * times), settings = { boost: 2, demosaic };
      const shown = await rendered(colour, { ...settings, hasShoulder: true });
      assertNear(hueOf(shown), hueOf(blue), 1.5, `hue at ${times}`);
      assert.ok(mean(shown) > last && Math.max(...shown) < 0.99);
      last = mean(shown);
      if (times >= 2) {
        assert.ok(Math.abs(hueOf(await rendered(colour, settings)) - hueOf(blue)) > 20);
      }
    }
  }
});

Deno.test("greys follow the shoulder to white at the sensor's clip, and blown light is white, not pink", async () => {
  for (const boost of [1, 1.41, 2, 4, 16]) {
    const shoulder = shoulderFor(GAINS, boost);
    for (
      const level of [0.18, 0.45, 0.9, 0.7 * shoulder.clip, shoulder.clip, 1.3 * boost, 9 * boost]
    ) {
      const shown = await rendered([level, level, level], {
        boost,
        hasShoulder: true,
        matrix: MATRIX,
      });
      assertAllNear(
        shown,
        new Array(3).fill(greyThrough(shoulder, level)),
        1.1 / 255,
        `${level} at ${boost}`,
      );
    }
    assertNear(greyThrough(shoulder, 0.45), 0.45, 0);
    assertNear(greyThrough(shoulder, shoulder.clip), 1, 1e-9);
  }
});

const ROOM = { width: 384, height: 288 };
/** A window, in a room with a faint pattern. */
const roomAt = (dark) => (x, y) =>
  x > 200 && y < 160 ? 0.8 : dark * (1 + 0.15 * Math.sign(Math.sin(y / 2)) * (x < 60));

Deno.test("shadows are lifted with their detail, to the level that is reported, and leave no halo", async () => {
  const raw = rawOf(ROOM, roomAt(0.02));
  const shadowLift = surveyShadows(heap, raw, PLAIN, 2);
  const at = (await processed(raw, { shadowLift })).at(0);
  const level = liftedLevel(shadowLift, 0.02);
  assert.ok(level > 0.06);
  assertNear(at(120, 250), 255 * srgbCurve(level), 1);
  assertAllNear(
    range(170, 206).map((x) => at(x, 80)),
    new Array(170).fill(255 * srgbCurve(0.8)),
    1,
  );
  assertAllNear(range(120, 76).map((x) => at(x, 80)), new Array(120).fill(at(120, 250)), 2);
  const lit = (await processed(rawOf(ROOM, roomAt(level)), {})).at(0);
  assertAllNear(range(40, 200).map((y) => at(20, y)), range(40, 200).map((y) => lit(20, y)), 1.5);
});

Deno.test("the lift stops at its limit, and leaves alone print, a dim picture, black and noise", () => {
  const survey = (sceneAt, settings = {}, most = 2) =>
    surveyShadows(heap, rawOf(ROOM, sceneAt, settings), { ...PLAIN, ...settings }, most);
  assert.deepEqual([2, 3].map((most) => survey(roomAt(0.004), {}, most).stops), [2, 3]);
  assert.equal(survey((x, y) => (x >> 4 ^ y >> 4) & 1 ? 0.9 : 0.02), undefined);
  assert.equal(survey((x) => 0.01 + x / 30_000), undefined);
  assert.equal(survey(() => 0), undefined);
  const lamp = (x, y) => x > 300 && y < 60 ? 0.8 : 0.002;
  assert.equal(survey(lamp, { noise: { shot: 0, read: 1e-4 } }), undefined);
  assert.ok(survey(lamp).stops > 1);
});

Deno.test("a faint colour in a shadow that is lifted four stops keeps its hue, with no patches", async () => {
  const noise = { shot: 3e-5, read: 6e-8 }, brown = [1.25, 1, 0.8];
  const raw = rawOf(
    ROOM,
    (x, y) => y < 40 ? 0.9 : brown.map((share) => share * (0.0005 + x / 1e6)),
    { noise, gains: GAINS },
  );
  const settings = {
    ...PLAIN,
    noise,
    gains: GAINS,
    hasShoulder: true,
    demosaic: "HIGH_QUALITY",
    noiseReduction: "HIGH_QUALITY",
  };
  const result = await processed(raw, {
    ...settings,
    shadowLift: surveyShadows(heap, raw, settings, 4),
  });
  for (const left of range(8).map((at) => 10 + 22 * at)) {
    const [cb, cr] = [1, 2].map((plane) =>
      mean(grid({ width: 20, height: 60 }, (x, y) => result.at(plane)(left + x, 70 + y))) - 128
    );
    assert.ok(cb < -0.5 && cr > 0.5 && Math.abs(cb + cr) < 1.5, `${cb} and ${cr} at ${left}`);
  }
});
