import assert from "node:assert/strict";
import { BAYER_ORDERS } from "../../../hal/characteristics/camera_traits.ts";
import { planeOf } from "../../../imaging/isp/bayer/bayer_rows.ts";
import { demosaicRows } from "../../../imaging/isp/demosaic/demosaic_rows.ts";
import { flatShading, widenShading } from "../../../imaging/raw/shading.ts";
import { Workspace } from "../../../imaging/workers/workspace.ts";
import { figure } from "../../support/isp_frames.ts";
import { assertWrites, N, planar, planeIn } from "../../support/kernel_rows.ts";
import { heap, kernels, mosaicOf, put, read, room } from "../../support/kernels.ts";
import { assertAllNear, mean, randomIntegers, range } from "../../support/numbers.ts";
import { lightOf, linearise, reflect } from "../twins/isp.ts";
import * as detail from "../twins/isp_detail.ts";
import { bilinear } from "../twins/isp_geometry.ts";
import * as noise from "../twins/isp_noise.ts";

const { centredOn } = detail;

Deno.test("repairSites and repairOutliers are within 0.5 codes of their twins", () => {
  const codes = randomIntegers(1, N * 7, 40_000, 42_000);
  randomIntegers(2, 40, 0, N - 1).forEach((x, at) => codes[3 * N + x] = at * 1638);
  const raw = mosaicOf(N, 7, (x, y) => codes[y * N + x]);
  const around = (x) => (dx, dy) => raw.at(x + dx < 0 || x + dx >= N ? x - dx : x + dx, 3 + dy);
  const frame = [room(98), raw.address, raw.rowStride, N, 7, 3];
  [detail.medianRepair, detail.edgeRepair].forEach((repair, followsEdges) =>
    assertWrites(
      "repairSites",
      Uint16Array,
      (out) => kernels.repairSites(out, ...frame, put(Int32Array, range(N)), N, followsEdges),
      range(N).map((x) => repair(around(x))),
      0.5,
    )
  );
  const model = { floor: 1000, black: 4096, shot: 8, read: 900 };
  const expected = range(N).map((x) =>
    detail.isOutlier(around(x), model) ? detail.edgeRepair(around(x)) : raw.at(x, 3)
  );
  assert.ok(expected.filter((code, x) => code !== raw.at(x, 3)).length > 10);
  assertWrites(
    "repairOutliers",
    Uint16Array,
    (out) => kernels.repairOutliers(out, ...frame, 0, N, ...Object.values(model)),
    expected,
    0.5,
  );
});

Deno.test("alignRow and offGreenRow are within 1.2 of 4095 of their twins, and siteGreenRow within 0.7", () => {
  const { row, at } = planeIn(Int16Array, 3, 6, 0, 4095);
  const motion = [0.3 * 2 ** 15, -2.5 * 2 ** 20, 0.171875 * 2 ** 20, N];
  const shiftAt = (x) => -2.5 + (x >> 3) * 0.171875;
  for (const greens of [0, row(4)]) {
    assertWrites(
      "alignRow",
      Int16Array,
      (out) => kernels.alignRow(out, row(1), row(2), greens, ...motion),
      range(N).map((x) => Math.min(bilinear(at, x + shiftAt(x), 1.3) + (greens && at(x, 4)), 4095)),
      1.2,
    );
  }
  const greenAt = (x, y) => at(x >> 1, 2 * Math.max(y, 0) + (x & 1));
  assertWrites(
    "offGreenRow",
    Int16Array,
    (out) => kernels.offGreenRow(out, row(4), ...range(4).map(row), ...motion),
    range(N).map((x) => at(x, 4) - bilinear(greenAt, 2 * x + shiftAt(x), 0.3)),
    1.2,
  );
  const calmer = (a, b) => Math.abs(a[1] - a[2]) < Math.abs(b[1] - b[2]) ? a : b;
  const cubic = ([a, b, c, d]) => (9 * (b + c) - a - d) / 16;
  assertWrites(
    "siteGreenRow",
    Int16Array,
    (out) => kernels.siteGreenRow(out, ...range(5).map(row), N),
    range(N).map((x) =>
      cubic(calmer(range(4, -1).map((dx) => at(x + dx, 2)), [0, 1, 3, 4].map((y) => at(x, y))))
    ),
    0.7,
  );
});

Deno.test("the edge-aware demosaic's kernels are within 12 of 16380 of their twin on noise, and 28 on the extremes", () => {
  const [width, height, columns] = [48, 20, { x: -16, width: 96 }];
  const inputs = [
    randomIntegers(4, width * height, 0, 4095),
    randomIntegers(5, width * height, 0, 1).map((bit) => bit * 4095),
  ];
  BAYER_ORDERS.forEach((bayerOrder, index) => {
    const mosaic = mosaicOf(width, height, (x, y) => inputs[index & 1][y * width + x]);
    const write = demosaicRows({
      raw: { ...mosaic, bayerOrder, blackLevels: [0, 0, 0, 0], whiteLevel: 4095 },
      columns,
      gains: new Array(4).fill(1 / 4095),
      shading: put(Float32Array, widenShading(flatShading(), width, bayerOrder)),
      shadingRows: 2,
      demosaic: "HIGH_QUALITY",
      colourNoise: 0.05,
      pedestal: 0.07,
    }, new Workspace({ scratch: room(1e5), kernels, heap: heap.memory.buffer }));
    const twin = detail.directionalDemosaic(
      (x, y) =>
        Math.round(
          4096 * linearise(mosaic.at(reflect(x, width), reflect(y, height)), 0, 1 / 4095, 1, 0.07),
        ),
      bayerOrder,
      0.05 * 4095 / Math.sqrt(1.07),
    );
    const [plane, out] = [planeOf(columns), room(4096)];
    const errors = range(height).flatMap((y) => {
      write(out, y);
      const rgb = read(Int16Array, out, 3 * plane);
      return range(width).flatMap((x) =>
        twin(x, y).map((value, colour) =>
          Math.abs(
            rgb[colour * plane + (x & 1) * plane / 2 + (x - columns.x >> 1)] -
              16380 * lightOf(Math.max(value, 0) / 4096, 0.07),
          )
        )
      );
    });
    assert.ok(figure("demosaic", Math.max(...errors)) <= [12, 28][index & 1]);
  });
});

Deno.test("smoothRow is within 1.5 of 16380 of its twin, speckRow within 0.5, and matchRow within 2", () => {
  for (const [min, max, sigma] of [[900, 1100, 40], [-4096, 16380, 4000]]) {
    const { row, at } = planeIn(Int16Array, 6, 5, min, max);
    const sigmas = planeIn(Int16Array, 7, 1, sigma / 2, sigma);
    assertWrites(
      "smoothRow",
      Int16Array,
      (out) =>
        kernels.smoothRow(
          out,
          row(1),
          row(2),
          row(3),
          -2,
          2,
          sigmas.row(0),
          2 * 4096,
          32768 / 8,
          N,
        ),
      range(N).map((x) =>
        noise.smooth(centredOn(at, x, 2), Math.min(2 * sigmas.at(x, 0), 4095), 1 / 8)
      ),
      1.5,
    );
    assertWrites(
      "speckRow",
      Int16Array,
      (out) => kernels.speckRow(out, ...range(3, 1).map(row), -2, 2, sigmas.row(0), 6144, N),
      range(N).map((x) => noise.despeck(centredOn(at, x, 2), 1.5 * sigmas.at(x, 0))),
      0.5,
    );
    assertWrites(
      "matchRow",
      Int16Array,
      (out) => {
        const channel = 2 * N + 32;
        const gaps = range(4).map((y) => {
          const gap = room(4 * channel);
          kernels.gapRow(gap, channel, row(y) - 16, row(y + 1) - 16, -2, 2, 4, N + 16);
          return gap + 16;
        });
        kernels.matchRow(
          out,
          ...range(3, 1).map(row),
          ...gaps,
          channel,
          -2,
          2,
          sigmas.row(0),
          6 * 4096,
          N,
        );
      },
      range(N).map((x) => noise.match(centredOn(at, x, 2), Math.min(6 * sigmas.at(x, 0), 14_000))),
      2,
    );
  }
});

Deno.test("splitRow is within 0.75 of 16380 of its twin, and mergeRow within 2.5", () => {
  const rgb = randomIntegers(8, 3 * N, -9000, 25_000);
  assertWrites(
    "splitRow",
    Int16Array,
    (out) => {
      new Int16Array(heap.memory.buffer, out).set(rgb);
      kernels.splitRow(out, 2 * N, N);
    },
    planar(N, (x) => noise.split(range(3).map((colour) => rgb[colour * N + x]))),
    0.75,
  );

  const [colours, lumas] = [
    randomIntegers(9, 6 * N, -3000, 3000),
    randomIntegers(10, N, -500, 16380),
  ];
  const guide = [...randomIntegers(11, 3 * N, -3000, 3000), ...randomIntegers(12, 2 * N, 0, 4095)];
  for (const easing of [0, 2]) {
    const out = room(12 * N);
    kernels.mergeRow(
      out,
      ...[colours, lumas, guide].map((values) => put(Int16Array, values)),
      2 * N,
      easing,
      N,
    );
    const pair = (values, first, second, x) => [values[first * N + x], values[second * N + x]];
    assertAllNear(
      range(3).flatMap((colour) => read(Int16Array, out + colour * 4 * N, N)),
      planar(
        N,
        (x) =>
          noise.merge(
            pair(colours, 0, 4, x),
            lumas[x],
            pair(guide, 1, 2, x),
            pair(guide, 3, 4, x),
            2 ** -easing,
          ),
      ),
      2.5,
    );
  }
});

Deno.test("the colour guide's kernels match their twins: binRow exactly, the rest within 0.02 to 2", () => {
  const rows = range(4).map((y) => randomIntegers(13 + y, 6 * N, -16_000, 16_000));
  assertWrites(
    "binRow",
    Float32Array,
    (out) => kernels.binRow(out, ...rows.map((row) => put(Int16Array, row)), 2 * N, N / 2),
    planar(
      N / 2,
      (x) =>
        range(3).map((plane) =>
          mean(
            rows.flatMap((row) =>
              [0, 1, N, N + 1].map((site) => row[plane * 2 * N + 2 * x + site])
            ),
          )
        ),
    ),
    0,
  );

  const blocks = range(3).map((y) =>
    randomIntegers(17 + y, 3 * N + 2, -200, 200).map((value, at) =>
      at > N && at <= 2 * N ? value + 300 : value / 2
    )
  );
  const [above, row, below] = blocks.map((values) => put(Float32Array, values) + 4);
  const blockAt = (x, y) => range(3).map((plane) => blocks[y][1 + plane * N + x]);
  const [gains, model] = [[2, 1, 1.5], { shot: 4, read: 900 }];
  const variancesAt = (x) =>
    noise.variances(blockAt(x, 1), gains.map((gain) => gain * 1.25), model);
  const shades = [1, 2].map((shade) => put(Float32Array, new Array(N).fill(shade)));
  assertWrites(
    "varianceRow",
    Float32Array,
    (out) =>
      kernels.varianceRow(out, row, 4 * N, ...shades, 0.25, model.shot, model.read, ...gains, N),
    planar(N, variancesAt),
    0.02,
  );
  const variances = put(Float32Array, planar(N, variancesAt));
  assertWrites(
    "guideRow",
    Float32Array,
    (out) => kernels.guideRow(out, above, row, below, variances, 4 * N, 4, 20, N),
    planar(N, (x) => noise.guide(centredOn(blockAt, x, 1), variancesAt(x), 20)),
    0.02,
  );
  assertWrites(
    "summariseRow",
    Int16Array,
    (out) => kernels.summariseRow(out, row, variances, 4 * N, 3, 0.5, N),
    planar(N, (x) => noise.summary(blockAt(x, 1), variancesAt(x), 3, 0.5)),
    0.51,
  );

  const shares = planeIn(Int16Array, 20, 4, -32768, 32767);
  assertWrites(
    "spreadRow",
    Int16Array,
    (out) => kernels.spreadRow(out, shares.row(1), shares.row(2), N),
    range(2 * N).map((x) => bilinear(shares.at, x / 2 - 0.25, 1.25)),
    2,
  );
});
