import assert from "node:assert/strict";
import {
  curvesOf,
  decibels,
  eachMode,
  figure,
  idealOf,
  inside,
  NO_NOISE,
  processed,
  rawOf,
  rmsError,
} from "../../support/isp_frames.ts";
import { assertNear, covariance, grid, mean, range, variance } from "../../support/numbers.ts";

const MODES = ["OFF", "MINIMAL", "FAST", "HIGH_QUALITY"];
const EDGES = ["OFF", "FAST", "HIGH_QUALITY"];
const SIZE = { width: 192, height: 160 };
/** The built-in back camera at ISO 3200 in tungsten light, and at ISO 140 in daylight. */
const NIGHT = {
  noise: { shot: 0.0109, read: 4.7e-4 },
  gains: [1.28, 1, 1, 2.59],
  matrix: [1.93, -0.88, -0.05, -0.32, 1.55, -0.23, -0.02, -1.12, 2.14],
};
const DAY = {
  noise: { shot: 4.7e-4, read: 1.1e-6 },
  gains: [1.9, 1, 1, 1.5],
  matrix: [1.7, -0.55, -0.15, -0.25, 1.6, -0.35, 0.05, -0.6, 1.55],
};

const sigmaOf = (result, plane) => Math.sqrt(variance(inside(result, plane)));

/** Soft-edged bars and squares of several sizes. */
function chart(x, y) {
  const wave = (at, period) => Math.tanh(Math.sin(2 * Math.PI * at / period) * period / 7);
  return 0.3 + 0.2 * (y < 80 ? wave(x + 0.1 * y, x < 96 ? 9 : 24) : wave(x, 32) * wave(y, 32));
}

function meanGradient(result) {
  const [at, { width, height }] = [result.at(0), result.image];
  const slopes = {
    image: result.image,
    sizeOf: () => ({ width, height }),
    at: () => (x, y) => Math.hypot(at(x + 1, y) - at(x, y), at(x, y + 1) - at(x, y)),
  };
  return mean(inside(slopes, 0));
}

for (const [name, light] of Object.entries({ night: NIGHT, day: DAY })) {
  for (const path of ["developing", "reprocessing"]) {
    Deno.test(`each noise reduction mode beats the last in every channel when ${path} by ${name}`, async () => {
      const raw = rawOf(SIZE, () => 0.18, light);
      const source = path === "developing" ? raw : await processed(raw, light);
      const sigmas = await eachMode(MODES, async (noiseReduction) => {
        const result = await processed(source, { ...light, noiseReduction }, { layout: "rgb" });
        return range(3).map((channel) => sigmaOf(result, channel));
      });
      const gains = figure(
        `dB, ${path} by ${name}`,
        await eachMode(
          MODES,
          (mode) =>
            range(3).map((channel) => decibels(sigmas.OFF[channel] / sigmas[mode][channel])),
        ),
      );
      for (const channel of range(3)) {
        assert.ok(gains.MINIMAL[channel] > 0.5 && gains.MINIMAL[channel] < 3);
        assert.ok(gains.FAST[channel] > 5);
        assert.ok(gains.HIGH_QUALITY[channel] > gains.FAST[channel] + 3);
      }
    });
  }
}

Deno.test("noise reduction leaves the means of flat patches where they were", async () => {
  const settings = {
    noise: { shot: 2e-3, read: 1e-5 },
    gains: DAY.gains,
    curves: curvesOf({ kind: "gamma", gamma: 1 }),
  };
  for (const colour of [[0.04, 0.04, 0.04], [0.5, 0.5, 0.5], [0.5, 0.2, 0.08], [0.06, 0.1, 0.4]]) {
    const raw = rawOf(SIZE, () => colour, settings);
    const noisy = await processed(raw, settings);
    for (const noiseReduction of MODES.slice(1)) {
      for (const source of [raw, noisy]) {
        const result = await processed(source, { ...settings, noiseReduction });
        for (const plane of range(3)) {
          assertNear(
            mean(inside(result, plane)),
            mean(inside(noisy, plane)),
            0.5,
            `${noiseReduction} ${colour} ${plane}`,
          );
        }
      }
    }
  }
});

Deno.test("filtering before the matrix keeps a noisy grey neutral", async () => {
  const raw = rawOf(SIZE, () => 0.1, NIGHT);
  const casts = figure(
    "cast",
    await eachMode(MODES, async (noiseReduction) => {
      const result = await processed(raw, {
        ...NIGHT,
        noiseReduction,
        demosaic: noiseReduction === "HIGH_QUALITY" ? noiseReduction : "FAST",
      });
      return Math.hypot(...[1, 2].map((plane) => mean(inside(result, plane)) - 128));
    }),
  );
  assert.ok(casts.OFF > 3 && casts.FAST < 1.5 && casts.HIGH_QUALITY < 1);
});

Deno.test("at night black has no coloured blotches or cast, grey no specks, and a dark colour stays", async () => {
  const settings = {
    ...NIGHT,
    demosaic: "HIGH_QUALITY",
    noiseReduction: "HIGH_QUALITY",
    edge: "HIGH_QUALITY",
    hasShoulder: true,
  };
  const developed = (light, boost = 1) =>
    processed(rawOf(SIZE, () => light, NIGHT), { ...settings, boost });
  const chromaOf = (result) =>
    Math.sqrt(
      mean([1, 2].flatMap((plane) => inside(result, plane).map((code) => (code - 128) ** 2))),
    );
  for (const boost of [1, 4]) {
    assert.ok(figure("blotches", chromaOf(await developed(0.005, boost))) < 1.5 * Math.sqrt(boost));
  }
  const grey = inside(await developed(0.1), 0);
  assert.ok(figure("deepest speck", mean(grey) - Math.min(...grey)) < 16);
  const red = [0.08, 0.03, 0.03];
  assert.ok(
    chromaOf(await developed(red)) > 0.85 * chromaOf(
          await processed(rawOf(SIZE, () => red, { gains: NIGHT.gains }), NIGHT),
        ),
  );
});

Deno.test("in a lit room HIGH_QUALITY keeps most of a texture that is fainter than the noise", async () => {
  const room = { ...DAY, noise: { shot: 1.36e-3, read: 7.6e-6 } };
  const wave = (x, y) => Math.sin(x * 0.7) * Math.sin(y * 0.6);
  const raw = rawOf(SIZE, (x, y) => 0.3 + 0.02 * wave(x, y), room);
  const kept = await eachMode(["OFF", "HIGH_QUALITY"], async (noiseReduction) => {
    const at = (await processed(raw, { ...room, demosaic: "HIGH_QUALITY", noiseReduction })).at(0);
    return covariance(grid(SIZE, at), grid(SIZE, wave));
  });
  assert.ok(figure("texture kept", kept.HIGH_QUALITY / kept.OFF) > 0.5);
});

Deno.test("noise reduction brings a chart nearer the truth, so it keeps edges", async () => {
  const ideal = idealOf(SIZE, chart);
  for (const [name, light] of Object.entries({ night: NIGHT, day: DAY })) {
    const raw = rawOf(SIZE, chart, light);
    const settings = { ...light, demosaic: "HIGH_QUALITY" };
    for (const source of [raw, await processed(raw, settings)]) {
      const psnr = figure(
        `chart PSNR by ${name}`,
        await eachMode(MODES, async (noiseReduction) =>
          decibels(
            255 /
              rmsError(await processed(source, { ...settings, noiseReduction }), ideal, [0, 1, 2]),
          )),
      );
      assert.ok(
        psnr.MINIMAL > psnr.OFF && psnr.FAST > psnr.MINIMAL && psnr.HIGH_QUALITY > psnr.FAST + 1,
      );
    }
  }
});

Deno.test("noise reduction does nothing without noise, and follows the model, the boost and shading", async () => {
  const raw = rawOf(SIZE, () => 0.1, NIGHT);
  const yuv = await processed(raw, NIGHT);
  const understated = { shot: NIGHT.noise.shot / 16, read: NIGHT.noise.read / 16 };
  for (const noiseReduction of ["FAST", "HIGH_QUALITY"]) {
    for (const source of [raw, yuv]) {
      const told = (noise) => processed(source, { ...NIGHT, noiseReduction, noise });
      const unfiltered = await processed(source, { ...NIGHT, noise: NO_NOISE });
      assert.equal(rmsError(await told(NO_NOISE), unfiltered, [0, 1, 2], 0), 0);
      assert.ok(sigmaOf(await told(understated), 0) > 1.4 * sigmaOf(await told(NIGHT.noise), 0));
    }
    const dim = rawOf(SIZE, () => 0.2, { ...DAY, shadeAt: () => 4 });
    const shading = { columns: 2, rows: 2, gains: new Array(16).fill(4) };
    const [gained, boosted, shaded] = await Promise.all(
      [{ gains: DAY.gains.map((gain) => 4 * gain) }, { boost: 4 }, { shading }].map((gain) =>
        processed(dim, { ...DAY, noiseReduction, ...gain })
      ),
    );
    assert.ok(sigmaOf(gained, 0) < 0.65 * sigmaOf(await processed(dim, { ...DAY, boost: 4 }), 0));
    for (const result of [boosted, shaded]) assert.ok(rmsError(result, gained, [0, 1, 2]) < 0.1);
  }
});

Deno.test("sharpening steepens a chart at any scale, HIGH_QUALITY most", async () => {
  const raw = rawOf(SIZE, chart, DAY);
  for (const source of [raw, await processed(raw, DAY)]) {
    for (const scale of [1, 0.5, 2]) {
      const size = { width: SIZE.width * scale, height: SIZE.height * scale };
      const slopes = figure(
        `gradient at ${scale}`,
        await eachMode(
          EDGES,
          async (edge) => meanGradient(await processed(source, { ...DAY, edge }, { size })),
        ),
      );
      assert.ok(slopes.FAST > 1.02 * slopes.OFF && slopes.HIGH_QUALITY > 1.02 * slopes.FAST);
    }
  }
});

Deno.test("sharpening barely raises the noise that it is told of, and moves no mean", async () => {
  for (const light of [DAY, NIGHT]) {
    const raw = rawOf(SIZE, () => 0.18, light);
    for (const noiseReduction of ["OFF", "FAST", "HIGH_QUALITY"]) {
      const plain = await processed(raw, { ...light, noiseReduction });
      const rises = figure(
        `rise after ${noiseReduction}`,
        await eachMode(EDGES.slice(1), async (edge) => {
          const result = await processed(raw, { ...light, noiseReduction, edge });
          assertNear(mean(inside(result, 0)), mean(inside(plain, 0)), 0.15);
          return sigmaOf(result, 0) / sigmaOf(plain, 0);
        }),
      );
      assert.ok(rises.FAST < 1.05 && rises.HIGH_QUALITY < 1.05);
    }
  }
  const yuv = await processed(rawOf(SIZE, () => 0.18, DAY), DAY);
  for (const edge of EDGES.slice(1)) {
    assert.ok(
      sigmaOf(await processed(yuv, { edge }), 0) >
        1.15 * sigmaOf(await processed(yuv, { ...DAY, edge }), 0),
    );
  }
});

Deno.test("halos stay within 4 codes for FAST and 6 for HIGH_QUALITY", async () => {
  const step = await processed(rawOf(SIZE, () => 0), {});
  step.fill((plane, x) => plane > 0 ? 128 : x < 96 ? 40 : 200);
  for (const [edge, halo] of [["FAST", 4], ["HIGH_QUALITY", 6]]) {
    const luma = inside(await processed(step, { edge }), 0);
    assert.deepEqual([Math.min(...luma), Math.max(...luma)], [40 - halo, 200 + halo]);
  }
});
