import assert from "node:assert/strict";
import { ZONE_COUNT } from "../../../imaging/statistics/statistics.ts";
import { measurePhase } from "../../../sensors/simulated/phase_pixels.ts";
import { assertNear, mean } from "../../support/numbers.ts";

const [WIDTH, HEIGHT] = [1024, 768];
const MIDDLE = 12 * 32 + 16;
const ALL = new Float32Array(ZONE_COUNT).fill(1);
const posts = (x) => x & 8 ? 6000 : 3000;

/** Each zone's defocus and its variance, in dioptres, with the lens at infinity. */
function measure(lightAt, dioptresAt, changes = {}) {
  const samples = new Uint16Array(WIDTH * HEIGHT);
  for (let x = 0; x < WIDTH; x++) samples[x] = lightAt(x);
  for (let y = 1; y < HEIGHT; y++) samples.copyWithin(y * WIDTH, 0, WIDTH);
  const { disparity, confidence, dioptresPerPixel } = measurePhase(samples.buffer, {
    light: { address: 0, width: WIDTH, height: HEIGHT, rowStride: 2 * WIDTH },
    binning: 4,
    greenColumn: 1,
    vignetting: 0,
    gain: 1 / 32767,
    noise: { shot: 1 / 2000, read: 1e-6 },
    depth: (x) => 1 / dioptresAt(x / 4),
    focusDioptres: 0,
    maxDioptres: 10,
    blurPerDioptre: 8,
    subjectDioptres: 0,
    seed: 1,
    frameNumber: 0,
    ...changes,
  }, ALL);
  return Array.from(disparity, (pixels, zone) => ({
    defocus: pixels * dioptresPerPixel,
    variance: dioptresPerPixel ** 2 / confidence[zone],
  }));
}

Deno.test("disparity follows defocus with a gain that is a little out, and saturates", () => {
  const at = (dioptres, zone) => measure(posts, () => dioptres, { gain: 1 / 7000 })[zone].defocus;
  assertNear(at(2, MIDDLE) / 2, 1.04, 0.03);
  assertNear(at(2, 0) / 2, 0.86, 0.03);
  assertNear(at(20, MIDDLE), 9, 0.2);
});

Deno.test("confidence is one over the variance that the zones really have, and falls with the light", () => {
  const [bright, dim] = [1, 0.2].map((light) => {
    const zones = measure(posts, () => 0, { gain: light / 32767 });
    assertNear(mean(zones.map(({ defocus, variance }) => defocus ** 2 / variance)), 1, 0.2);
    return mean(zones.map(({ variance }) => variance));
  });
  assert.ok(dim > 4 * bright);
});

Deno.test("even light, darkness and clipping give no confidence", () => {
  const cases = [[() => 5000, {}], [posts, { gain: 1e-8 }], [posts, { gain: 1 }]];
  for (const [lightAt, changes] of cases) {
    assert.ok(measure(lightAt, () => 2, changes).every(({ variance }) => variance === Infinity));
  }
});

Deno.test("a zone at two depths gives that of its texture", () => {
  const isNear = (x) => x % 32 >= 16;
  const zone = (isTextured) =>
    measure((x) => isTextured(x % 32) ? posts(2 * x) : 3000, (x) => isNear(x) ? 3 : 1)[MIDDLE];
  assertNear(zone((x) => x > 18 && x < 28).defocus, 3, 0.3);
  assertNear(zone((x) => x > 2 && x < 12).defocus, 1, 0.3);
});
