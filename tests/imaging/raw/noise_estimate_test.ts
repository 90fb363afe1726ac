import assert from "node:assert/strict";
import { loadSharp } from "../../../imaging/files/codecs.ts";
import { estimateNoise } from "../../../imaging/raw/noise_estimate.ts";
import { sharedPath, testWith } from "../../support/environment.ts";
import { figure, rawOf } from "../../support/isp_frames.ts";
import { heap } from "../../support/kernels.ts";
import { assertNear } from "../../support/numbers.ts";

const SIZE = { width: 512, height: 384 };
const DIM = { shot: 2e-3, read: 2e-5 };
const sigmaAt = ({ shot, read }, level) => Math.sqrt(shot * level + read);
const ratioAt = (found, noise, level) => sigmaAt(found, level) / sigmaAt(noise, level);

Deno.test("noise is estimated within a tenth at each level, past edges, texture and clipped areas", () => {
  const ramp = (x, y) =>
    y < 60
      ? 3
      : 0.8 * (x / 512) ** 2 * (y < 160 ? 1 + 0.5 * Math.sin(x * y) : 1 - 0.3 * (y >> 5 & 1));
  for (const noise of [DIM, { shot: 1e-4, read: 1e-6 }]) {
    for (const order of ["RGGB", "GBRG"]) {
      const found = estimateNoise(heap, rawOf(SIZE, ramp, { noise, order }));
      for (const level of [0.02, 0.1, 0.5]) {
        assertNear(ratioAt(found, noise, level), 1, 0.1, `${level}`);
      }
    }
  }
});

Deno.test("a flat frame gives the noise at its own level, and a blank or tiny one gives none", () => {
  assertNear(
    ratioAt(estimateNoise(heap, rawOf(SIZE, () => 0.2, { noise: DIM })), DIM, 0.2),
    1,
    0.1,
  );
  for (
    const raw of [
      rawOf(SIZE, () => 0.2),
      rawOf(SIZE, () => 2),
      rawOf({ width: 16, height: 16 }, () => 0.2, { noise: DIM }),
    ]
  ) {
    assert.deepEqual(estimateNoise(heap, raw), { shot: 0, read: 0 });
  }
});

const PHOTOS = ["02", "05", "08", "20"].map((number) => `samples/kodak/kodim${number}.png`);

testWith(
  { shared: PHOTOS },
  "on photographs the estimate is within a quarter of the noise",
  async () => {
    for (const photo of PHOTOS) {
      const { data, info } = await (await loadSharp())(sharedPath(photo)).greyscale().raw()
        .toBuffer({ resolveWithObject: true });
      const raw = rawOf(info, (x, y) => (data[y * info.width + x] / 255) ** 2.2, { noise: DIM });
      assertNear(figure(photo, ratioAt(estimateNoise(heap, raw), DIM, 0.1)), 1, 0.25, photo);
    }
  },
);
