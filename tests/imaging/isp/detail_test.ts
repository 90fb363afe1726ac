import assert from "node:assert/strict";
import { loadSharp } from "../../../imaging/files/codecs.ts";
import { undistortionFactor } from "../../../imaging/lens_model.ts";
import { sharedPath, testWith } from "../../support/environment.ts";
import {
  decibels,
  eachMode,
  figure,
  idealOf,
  inside,
  processed,
  rawOf,
  rmsError,
} from "../../support/isp_frames.ts";
import { assertAllNear, grid, range } from "../../support/numbers.ts";

const QUALITIES = ["FAST", "HIGH_QUALITY"];
const MODES = ["OFF", ...QUALITIES];
const SQUARE = { width: 256, height: 256 };

/** Reaches 0.35 cycles a pixel at the middle of each side. */
const zonePlate = (x, y) =>
  0.4 + 0.3 * Math.cos(Math.PI * 0.35 / 128 * ((x - 128) ** 2 + (y - 128) ** 2));

/** 72 cycles, and grey within the radius where they would alias. */
function siemensStar(x, y) {
  const isResolved = Math.hypot(x - 127.5, y - 127.5) > 26;
  return 0.4 + (isResolved ? 0.3 * Math.sin(72 * Math.atan2(y - 127.5, x - 127.5)) : 0);
}

async function assertBetterDemosaic(name, size, sceneAt, gainDb, colourShare) {
  const [raw, ideal] = [rawOf(size, sceneAt), idealOf(size, sceneAt)];
  const { FAST, HIGH_QUALITY } = figure(
    name,
    await eachMode(QUALITIES, async (demosaic) => {
      const result = await processed(raw, { demosaic });
      return {
        psnr: decibels(255 / rmsError(result, ideal, [0])),
        colour: rmsError(result, ideal, [1, 2]),
      };
    }),
  );
  assert.ok(HIGH_QUALITY.psnr > FAST.psnr + gainDb, `luma of ${name}`);
  assert.ok(HIGH_QUALITY.colour < FAST.colour * colourShare, `false colour of ${name}`);
}

Deno.test("the HIGH_QUALITY demosaic gains 6 dB on test patterns, and halves false colour", async () => {
  await assertBetterDemosaic("zone plate", SQUARE, zonePlate, 6, 0.5);
  await assertBetterDemosaic("Siemens star", SQUARE, siemensStar, 6, 0.5);
});

const PHOTOS = ["astronaut", "chelsea", "coffee"].map((name) => `samples/photos/${name}.png`);

testWith(
  { shared: PHOTOS },
  "the HIGH_QUALITY demosaic gains 1 dB on photographs, with truer colour",
  async () => {
    const sharp = await loadSharp();
    const linear = range(256).map((code) =>
      code <= 10 ? code / 255 / 12.92 : ((code / 255 + 0.055) / 1.055) ** 2.4
    );
    for (const photo of PHOTOS) {
      const { data, info } = await sharp(sharedPath(photo)).removeAlpha().raw().toBuffer({
        resolveWithObject: true,
      });
      const sceneAt = (x, y) =>
        range(3).map((colour) => linear[data[(y * info.width + x) * 3 + colour]]);
      await assertBetterDemosaic(
        photo,
        { width: info.width & ~1, height: info.height & ~1 },
        sceneAt,
        1,
        0.9,
      );
    }
  },
);

const SMALL = { width: 128, height: 96 };
const SITES = [
  [0, 0],
  [127, 95],
  [1, 50],
  ...range(40).map((at) => [5 + 3 * at, 5 + at * 37 % 86]),
];
const withDefects = (sceneAt) => (x, y) => {
  const at = SITES.findIndex((site) => site[0] === x && site[1] === y);
  return at < 0 ? sceneAt(x, y) : Number(at % 4 !== 3);
};
const repair = (quality, sites) => quality === "OFF" ? {} : { hotPixels: { quality, sites } };

Deno.test("listed hot pixels vanish from a flat field, a pair of neighbours too, and the RAW is untouched", async () => {
  const raw = rawOf(
    SMALL,
    (x, y) => y === 2 && (x === 60 || x === 62) ? 1 : withDefects(() => 0.2)(x, y),
  );
  const [before, clean] = [grid(SMALL, raw.at), await processed(rawOf(SMALL, () => 0.2), {})];
  const sites = [...SITES.flat(), 60, 2, 62, 2, -1, 5, 5, 96, 128, 0];
  for (const quality of QUALITIES) {
    assert.deepEqual((await processed(raw, repair(quality, sites))).samples(), clean.samples());
  }
  assert.deepEqual(grid(SMALL, raw.at), before);
});

Deno.test("HIGH_QUALITY repairs hot pixels along stripes that FAST smears", async () => {
  const stripes = (x, y) => 0.3 + 0.2 * Math.sin(1.1 * (x < 64 ? x : y));
  const [raw, clean] = [
    rawOf(SMALL, withDefects(stripes)),
    await processed(rawOf(SMALL, stripes), {}),
  ];
  const errors = figure(
    "hot pixels on stripes",
    await eachMode(
      MODES,
      async (quality) => rmsError(await processed(raw, repair(quality, SITES.flat())), clean, [0]),
    ),
  );
  assert.ok(errors.FAST < errors.OFF / 2 && errors.HIGH_QUALITY < errors.FAST / 2);
});

Deno.test("only HIGH_QUALITY finds unlisted defects, and it spares points of light, lines and noise", async () => {
  const noise = { shot: 4e-4, read: 1e-6 };
  const [raw, sound] = [withDefects(() => 0.2), () => 0.2].map((scene) =>
    rawOf(SMALL, scene, { noise })
  );
  const clean = await processed(sound, {});
  const worst = figure(
    "unlisted defects",
    await eachMode(QUALITIES, async (quality) => {
      const [luma] = (await processed(raw, { noise, ...repair(quality, []) })).samples();
      const [wanted] = clean.samples();
      return Math.max(...luma.map((value, at) => Math.abs(value - wanted[at])));
    }),
  );
  assert.ok(worst.FAST > 60 && worst.HIGH_QUALITY < 12);

  const glow = (distance) => 0.1 + 0.8 * Math.exp(-(distance ** 2) / (2 * 0.55 ** 2));
  const points = (x, y) => glow(Math.hypot(x % 9 - 4, y % 9 - 4));
  const lines = (x, y) => glow(((x + 0.4 * y) % 11 - 5) / Math.hypot(1, 0.4));
  for (
    const detail of [
      sound,
      ...[points, lines, zonePlate].map((scene) => rawOf(SMALL, scene, { noise })),
    ]
  ) {
    const repaired = await processed(detail, { noise, ...repair("HIGH_QUALITY", []) });
    assert.deepEqual(inside(repaired, 0), inside(await processed(detail, { noise }), 0));
  }
});

const FRAME = { width: 400, height: 300 };
const weave = (period) => (x, y) =>
  0.4 + 0.15 * (Math.sin(2 * Math.PI * x / period) + Math.sin(2 * Math.PI * y / (period + 1)));
const scaled = (sceneAt, x, y, factor) =>
  sceneAt(199.5 + (x - 199.5) * factor, 149.5 + (y - 149.5) * factor);

Deno.test("aberration correction takes out colour fringes, and HIGH_QUALITY more of them", async () => {
  const [scene, flaw] = [weave(11), { redScale: 1.008, blueScale: 0.992 }];
  const seen = (x, y) =>
    [flaw.redScale, 1, flaw.blueScale].map((scale) => scaled(scene, x, y, 1 / scale));
  const [raw, ideal] = [rawOf(FRAME, seen), idealOf(FRAME, scene)];
  const fringes = figure(
    "fringes",
    await eachMode(MODES, async (quality) => {
      const aberration = quality === "OFF" ? undefined : { ...flaw, quality };
      return rmsError(await processed(raw, { aberration, demosaic: "HIGH_QUALITY" }), ideal, [
        1,
        2,
      ]);
    }),
  );
  assert.ok(fringes.FAST < fringes.OFF / 4 && fringes.HIGH_QUALITY < fringes.FAST / 2);
});

Deno.test("HIGH_QUALITY aberration correction leaves sharp level and upright edges 60% of FAST's fringes", async () => {
  const bars = (place) =>
    Math.min(1, Math.max(0, 0.5 + (Math.abs(place % 23.3 - 11.65) - 5) / 1.3));
  const scene = (x, y) => 0.03 + 0.75 * bars(y < 150 ? y + 50 : x + 50);
  const flaw = { redScale: 1.006, blueScale: 0.993 };
  const seen = (x, y) =>
    [flaw.redScale, 1, flaw.blueScale].map((scale) => scaled(scene, x, y, 1 / scale));
  for (const order of ["RGGB", "GBRG"]) {
    const [raw, ideal] = [rawOf(FRAME, seen, { order }), idealOf(FRAME, scene)];
    const fringes = figure(
      "edge fringes",
      await eachMode(QUALITIES, async (quality) =>
        rmsError(
          await processed(raw, { aberration: { ...flaw, quality }, demosaic: "HIGH_QUALITY" }),
          ideal,
          [1, 2],
        )),
    );
    assert.ok(fringes.HIGH_QUALITY < 0.6 * fringes.FAST);
  }
});

const lensOf = (k1) => ({ focalLengthPx: 320, terms: [k1, 0, 0] });
const through = (lens, sceneAt) => (x, y) =>
  scaled(sceneAt, x, y, undistortionFactor(lens, (x - 199.5) ** 2 + (y - 149.5) ** 2));

Deno.test("distortion correction straightens a usual lens, and HIGH_QUALITY keeps more detail", async () => {
  const [scene, lens] = [weave(7), lensOf(-0.025)];
  const [raw, ideal] = [rawOf(FRAME, through(lens, scene)), idealOf(FRAME, scene)];
  const errors = figure(
    "distortion",
    await eachMode(MODES, async (quality) => {
      const distortion = quality === "OFF" ? undefined : { ...lens, quality };
      return rmsError(await processed(raw, { distortion, demosaic: "HIGH_QUALITY" }), ideal, [0]);
    }),
  );
  assert.ok(errors.FAST < errors.OFF / 5 && errors.HIGH_QUALITY < errors.FAST / 2);
});

Deno.test("10% of barrel or pincushion is corrected in luma and chroma, in any crop", async () => {
  const scene = (x, y) => [weave(40)(x, y), 0.4, weave(50)(y, x)];
  const ideal = idealOf(FRAME, scene);
  for (const lens of [lensOf(-0.164), lensOf(0.164)]) {
    const raw = rawOf(FRAME, through(lens, scene));
    // Pincushion pushes the scene's rim off the sensor.
    const rim = lens.terms[0] > 0 ? 24 : 2;
    for (const quality of QUALITIES) {
      for (
        const crop of [{ x: rim, y: rim, width: 400 - 2 * rim, height: 300 - 2 * rim }, {
          x: 300,
          y: rim,
          width: 70,
          height: 30,
        }]
      ) {
        const result = await processed(raw, {
          distortion: { ...lens, quality },
        }, { crop });
        result.samples().forEach((samples, plane) => {
          const [left, top] = [crop.x, crop.y].map((start) => plane ? start / 2 : start);
          assertAllNear(
            samples,
            grid(result.sizeOf(plane), (x, y) => Math.round(ideal.at(plane)(left + x, top + y))),
            2,
          );
        });
      }
    }
  }
});

Deno.test("what pincushion correction draws from beyond the sensor is the nearest edge", async () => {
  const ramp = (x, y) => 0.1 + x / 800 + y / 1200;
  const raw = rawOf(FRAME, ramp);
  for (const k1 of [0.03, 0.164]) {
    const ideal = idealOf(
      FRAME,
      (x, y) =>
        scaled(
          (u, v) => ramp(Math.min(Math.max(u, 0), 399), Math.min(Math.max(v, 0), 299)),
          x,
          y,
          1 + k1 * ((x - 199.5) ** 2 + (y - 149.5) ** 2) / 320 ** 2,
        ),
    );
    for (const quality of QUALITIES) {
      const result = await processed(raw, { distortion: { ...lensOf(k1), quality } });
      assertAllNear(inside(result, 0, 0), inside(ideal, 0, 0), 2);
    }
  }
});
