import assert from "node:assert/strict";
import { BAYER_ORDERS } from "../../../hal/characteristics/camera_traits.ts";
import { encodingOf } from "../../../imaging/colour/yuv_encoding.ts";
import { MAX_ROLL } from "../../../imaging/isp/geometry/source_region.ts";
import { Isp } from "../../../imaging/isp/isp.ts";
import { undistortionFactor } from "../../../imaging/lens_model.ts";
import { JOB_KINDS } from "../../../imaging/workers/job_kinds.ts";
import { compileKernels, WorkerPool } from "../../../imaging/workers/worker_pool.ts";
import {
  idealOf,
  imageOf,
  LAYOUTS,
  PLAIN,
  processed,
  rawOf,
  rmsError,
} from "../../support/isp_frames.ts";
import { heap, mosaicOf, pool, put, read, runStrip } from "../../support/kernels.ts";
import { assertAllNear, grid, randomIntegers, range } from "../../support/numbers.ts";
import { rgbBytes, ycbcrBytes } from "../twins/isp.ts";
import { packRow, rolled } from "../twins/isp_geometry.ts";

const NOISE = { shot: 4e-3, read: 1e-4 };
const scene = (
  x,
  y,
) => [0.3 + 0.2 * Math.sin(x / 3), (x >> 3 ^ y >> 3) & 1 ? 0.5 : 0.2, 0.3 + 0.2 * Math.cos(y / 5)];

function everything(quality, { width, height }, k1 = -0.025) {
  return {
    noise: NOISE,
    demosaic: quality,
    noiseReduction: quality,
    edge: quality,
    shading: { columns: 2, rows: 2, gains: range(16).map((at) => 1 + at / 40) },
    hotPixels: { quality, sites: [0, 0, width - 1, height - 1, width >> 1, 1] },
    aberration: { quality, redScale: 1.02, blueScale: 0.99 },
    distortion: { quality, focalLengthPx: 0.64 * Math.hypot(width, height), terms: [k1, 0, 0] },
  };
}

/** Runs each job in strips of its own choosing, last first, each in scratch that holds `rubbish`. */
function stripPool(rowsPerStrip, rubbish) {
  return {
    heap,
    run(name, job) {
      const { rows, scratchBytes } = JOB_KINDS[name].plan(job);
      using block = heap.allocate(8 * scratchBytes);
      for (const strip of range(Math.ceil(rows / rowsPerStrip)).reverse()) {
        block.view(Uint8Array).fill(rubbish);
        const firstRow = strip * rowsPerStrip;
        runStrip(name, job, firstRow, Math.min(rows, firstRow + rowsPerStrip), block.address);
      }
    },
  };
}

Deno.test("no byte depends on strips or on old scratch, and none strays, in any geometry", async () => {
  for (let seed = 1; seed <= 168; seed++) {
    const [across, down, left, top, wide, tall, outWide, outTall, lens, gap] = randomIntegers(
      seed,
      12,
      0,
      99,
    ).slice(2);
    const side = (share, most) => 2 + 2 * Math.floor(share / 100 * (seed % 5 === 0 ? 4 : most));
    const frame = { width: side(across, 90), height: side(down, 60) };
    const [width, height] = [frame.width * (wide + 11) / 110, frame.height * (tall + 11) / 110];
    const place = (share) => Math.min(Math.max(share / 33 - 1, 0), 1);
    const crop = {
      x: (frame.width - width) * place(left),
      y: (frame.height - height) * place(top),
      width,
      height,
    };
    const view = seed % 3 === 0
      ? {}
      : { crop, size: { width: side(outWide, 50), height: side(outTall, 40) } };
    const options = {
      ...view,
      quarterTurns: seed % 4,
      roll: seed % 11 < 4 ? MAX_ROLL * (left / 50 - 1) : 0,
      layout: LAYOUTS[seed % 7],
      gap: gap % 2 * 5,
    };
    const settings = everything(
      seed >> 2 & 1 ? "FAST" : "HIGH_QUALITY",
      frame,
      [-0.164, -0.025, 0, 0.03, 0.164][lens % 5],
    );
    const raw = rawOf(frame, scene, { noise: NOISE, order: BAYER_ORDERS[seed >> 3 & 3], seed });
    for (const source of [raw, await processed(raw, {}, { layout: LAYOUTS[gap % 4] })]) {
      const result = await processed(source, settings, options);
      result.assertGuarded();
      for (const other of [stripPool(6, 0xff), stripPool(1000, 0)]) {
        const again = await processed(source, settings, { ...options, pool: other });
        assert.deepEqual(again.samples(), result.samples(), `seed ${seed}`);
      }
    }
  }
});

Deno.test("a rolled crop is within 1 code RMS of the scene, through any lens, scale and layout", async () => {
  const wave = (x, y) =>
    [0, 1, 2].map((colour) => 0.35 + 0.2 * Math.sin(x / 7 + colour) * Math.cos(y / 6));
  const [frame, crop] = [{ width: 200, height: 150 }, { x: 40.5, y: 20, width: 120, height: 90 }];
  for (
    const [k1, quality, width, roll] of [
      [0, "FAST", 128, MAX_ROLL],
      [-0.025, "FAST", 112, -MAX_ROLL],
      [-0.025, "HIGH_QUALITY", 120, 0.03],
      [0.03, "FAST", 80, -0.05],
    ]
  ) {
    const distortion = { quality, focalLengthPx: 160, terms: [k1, 0, 0] };
    const raw = rawOf(frame, (x, y) => {
      const factor = undistortionFactor(distortion, (x - 99.5) ** 2 + (y - 74.5) ** 2);
      return wave(100 + (x - 99.5) * factor, 75 + (y - 74.5) * factor);
    });
    const size = { width, height: width * 3 / 4 }, pitch = crop.width / width;
    const ideal = idealOf(size, (x, y) => {
      const [right, below] = rolled(roll, (x + 0.5) * pitch - 60, (y + 0.5) * pitch - 45);
      return wave(crop.x + 60 + right, crop.y + 45 + below);
    });
    const settings = { distortion, demosaic: "HIGH_QUALITY" };
    const [planar, rgba] = [
      await processed(raw, settings, { crop, size, roll }),
      await processed(raw, settings, { crop, size, roll, layout: "rgba" }),
    ];
    const fromRgba = {
      sizeOf: () => size,
      at: () => (x, y) => ycbcrBytes(range(3).map((channel) => rgba.at(channel)(x, y)))[0],
    };
    for (
      const error of [
        rmsError(planar, ideal, [0], 0),
        rmsError(planar, ideal, [1, 2], 0),
        rmsError(fromRgba, ideal, [0], 0),
      ]
    ) {
      assert.ok(error < 1, `${error} at ${width} wide`);
    }
  }
});

Deno.test("a roll that moves no pixel changes no byte", async () => {
  const frame = { width: 64, height: 48 },
    raw = rawOf(frame, scene),
    settings = everything("FAST", frame);
  const [level, almost] = [
    await processed(raw, settings),
    await processed(raw, settings, { roll: 1e-4 }),
  ];
  assert.equal(String(almost.samples()), String(level.samples()));
});

Deno.test("real workers give the same bytes, however many", async () => {
  const frame = { width: 200, height: 150 };
  const { at: _, ...raw } = rawOf(frame, scene, { noise: NOISE });
  const settings = everything("HIGH_QUALITY", frame);
  const expected = (await processed(raw, settings, { quarterTurns: 1 })).samples();
  for (const workers of [1, 3]) {
    const threads = new WorkerPool(await compileKernels(), heap, workers);
    assert.deepEqual(
      (await processed(raw, settings, { quarterTurns: 1, pool: threads })).samples(),
      expected,
    );
  }
});

Deno.test("a flat colour stays flat to the very edge through every stage, in every order and size", async () => {
  for (const order of BAYER_ORDERS) {
    for (
      const frame of [{ width: 2, height: 2 }, { width: 6, height: 4 }, { width: 70, height: 38 }]
    ) {
      const raw = rawOf(frame, () => [0.5, 0.25, 0.1], { order });
      const plain = (await processed(raw, {})).samples();
      for (const quality of ["FAST", "HIGH_QUALITY"]) {
        const result = await processed(raw, {
          ...everything(quality, frame),
          shading: PLAIN.shading,
        });
        result.samples().forEach((samples, plane) => assertAllNear(samples, plain[plane], 1));
      }
    }
  }
});

Deno.test("a crop is the same as that part of the whole frame, up to the sharpening at its rim", async () => {
  const frame = { width: 230, height: 170 };
  const raw = rawOf(frame, scene, { noise: NOISE });
  for (const quality of ["FAST", "HIGH_QUALITY"]) {
    const settings = {
      ...everything(quality, frame),
      edge: "OFF",
      distortion: undefined,
      aberration: undefined,
    };
    for (const source of [raw, await processed(raw, {})]) {
      const whole = await processed(source, settings);
      for (const [x, y] of [[0, 0], [98, 70], [196, 148]]) {
        const part = await processed(source, settings, { crop: { x, y, width: 34, height: 22 } });
        part.samples().forEach((samples, plane) => {
          const [left, top] = plane ? [x / 2, y / 2] : [x, y];
          assert.deepEqual(
            samples,
            grid(part.sizeOf(plane), (u, v) => whole.at(plane)(left + u, top + v)),
          );
        });
      }
    }
  }
});

Deno.test("every turn and layout holds the same picture, turned counterclockwise", async () => {
  const frame = { width: 54, height: 38 };
  const raw = rawOf(frame, scene, { noise: NOISE });
  const [yuv, rgba] = [await processed(raw, {}), await processed(raw, {}, { layout: "rgba" })];
  for (const quarterTurns of range(4)) {
    const turnedAt = (plane, upright = yuv) => (x, y) => {
      const [right, bottom] = Object.values(upright.sizeOf(plane)).map((length) => length - 1);
      return upright.at(plane)(
        ...[[x, y], [right - y, x], [right - x, bottom - y], [y, bottom - x]][quarterTurns],
      );
    };
    const rgbAt = (channel) => (x, y) =>
      rgbBytes(
        turnedAt(0)(x, y),
        turnedAt(1)(x >> 1, y >> 1),
        turnedAt(2)(x >> 1, y >> 1),
      )[channel];
    for (const layout of LAYOUTS) {
      const result = await processed(raw, {}, { quarterTurns, layout });
      const isRgb = layout === "rgb";
      result.samples().forEach((samples, plane) =>
        assertAllNear(
          samples,
          grid(
            result.sizeOf(plane),
            isRgb ? rgbAt(plane) : turnedAt(plane, layout === "rgba" ? rgba : yuv),
          ),
          isRgb ? 0.53 : 0,
          layout,
        )
      );
      result.assertGuarded();
    }
  }
});

Deno.test("a limited-range target gets its own black and white", async () => {
  const frame = { width: 64, height: 8 };
  const target = imageOf(frame);
  using isp = new Isp(pool);
  const view = { crop: { x: 0, y: 0, ...frame }, quarterTurns: 0 };
  const image = { ...target.image, encoding: encodingOf("V0_BT709") };
  await isp.develop(rawOf(frame, (x) => Number(x > 32)), view, {
    ...PLAIN,
    ...everything("FAST", frame),
  }, image);
  assert.deepEqual([target.at(0)(8, 4), target.at(0)(56, 4)], [16, 235]);
});

Deno.test("reprocessing with nothing to do reproduces its source, between any layouts", async () => {
  const bytes = randomIntegers(1, 3 * 70 * 38, 0, 255);
  for (const from of LAYOUTS.slice(0, 4)) {
    const source = imageOf({ width: 70, height: 38 }, from, 3).fill((plane, x, y) =>
      bytes[(plane * 38 + y) * 70 + x]
    );
    for (const layout of LAYOUTS.slice(0, 4)) {
      assert.deepEqual(
        (await processed(source, { noise: NOISE }, { layout })).samples(),
        source.samples(),
      );
    }
  }
});

Deno.test("pack writes RAW10 and RAW12 rows exactly, and saturates larger codes", async () => {
  for (const bits of [10, 12]) {
    for (const [width, gap] of [[4, 0], [12, 3], [16, 0], [100, 0], [100, 7]]) {
      const codes = randomIntegers(width, width * 3, 0, 2 ** bits + 99);
      const from = mosaicOf(width, 3, (x, y) => codes[y * width + x]);
      const rowStride = width * bits / 8 + gap;
      const address = put(Uint8Array, new Array(3 * rowStride + 16).fill(7));
      await pool.run("pack", { from, to: { address, rowStride }, bits });
      const rows = range(3).flatMap((
        y,
      ) => [...packRow(codes.slice(y * width, (y + 1) * width), bits), ...new Array(gap).fill(7)]);
      assert.deepEqual(read(Uint8Array, address, rows.length + 16), [
        ...rows,
        ...new Array(16).fill(7),
      ]);
    }
  }
});
