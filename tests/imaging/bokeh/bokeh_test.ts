import assert from "node:assert/strict";
import { renderBokeh } from "../../../imaging/bokeh/bokeh.ts";
import { inside, processed } from "../../support/isp_frames.ts";
import { heap, mosaicOf, onThreads, pool } from "../../support/kernels.ts";
import {
  assertAllNear,
  assertNear,
  grid,
  mean,
  randomIntegers,
  range,
} from "../../support/numbers.ts";
import * as twin from "../twins/bokeh.ts";
import { bilinear } from "../twins/isp_geometry.ts";

const QUALITIES = ["FAST", "HIGH_QUALITY"];
const LEVELS = { bayerOrder: "GRBG", blackLevels: [60, 62, 64, 66], whiteLevel: 4095 };
const FOCUS = 2;
const WIDE = { width: 2000, height: 120 };

const frameOf = ({ width, height }, codeAt) => ({ ...mosaicOf(width, height, codeAt), ...LEVELS });

function randomFrame(size) {
  const codes = randomIntegers(7, size.width * size.height, 0, 4095);
  return frameOf(size, (x, y) => codes[y * size.width + x]);
}

async function rendered(from, dioptresAt, quality, gains) {
  const to = frameOf(from);
  await renderBokeh(pool, from, to, { dioptresAt, focusDioptres: FOCUS, quality, gains });
  return to;
}

/** A slope from infinity to well in front of the focus, with a sharp slab and a near one. */
const layered = (across, down) =>
  across > 0.2 && across < 0.3 ? FOCUS : across < 0.4 && down > 0.6 ? 3.3 : 4.01 * across;

Deno.test("bokeh is within 0.52 codes of its twin, with whole and cut cells of any side", async () => {
  for (
    const [width, height, quality, side] of [
      [160, 120, "HIGH_QUALITY", 2],
      [802, 10, "FAST", 4],
      [1304, 14, "FAST", 6],
    ]
  ) {
    const from = randomFrame({ width, height });
    const to = await rendered(from, layered, quality, [2, 1, 1, 1.5]);
    const view = { dioptresAt: layered, focusDioptres: FOCUS };
    assertAllNear(grid(to, to.at), grid(to, twin.bokeh(from, view, side, [1, 2, 1.5, 1])), 0.52);
  }
});

Deno.test("what is within 0.15 dioptre of the focus is unchanged, and no memory is kept", async () => {
  const from = randomFrame({ width: 642, height: 122 });
  for (const quality of QUALITIES) {
    for (const dioptresAt of [(across) => FOCUS + 0.298 * (across - 0.5), () => NaN]) {
      const to = frameOf(from), bytes = heap.bytesInUse;
      await renderBokeh(pool, from, to, { dioptresAt, focusDioptres: FOCUS, quality });
      assert.equal(heap.bytesInUse, bytes);
      assertAllNear(grid(to, to.at), grid(from, from.at), 0);
    }
  }
});

Deno.test("a point becomes a disc of 2.5% of the width a dioptre, up to 3.5%, and keeps its light", async () => {
  const isLit = (x, y) => x >= 1000 && x < 1004 && y >= 60 && y < 64;
  const from = frameOf(WIDE, (x, y) => isLit(x, y) ? 4000 : 100);
  for (const quality of QUALITIES) {
    for (const [dioptres, diameter] of [[1, 50], [3, 50], [0, 70], [Infinity, 70]]) {
      const to = await rendered(from, () => dioptres, quality);
      const light = grid({ width: 120, height: 120 }, (x, y) => to.at(x + 940, y) - 100);
      const area = light.filter((code) => code > Math.max(...light.slice(7200, 7320)) / 2).length;
      assertNear(2 * Math.sqrt(area / Math.PI) / diameter, 1, 0.08, `${quality} at ${dioptres}`);
      assertNear(mean(light) * light.length / (16 * 3900), 1, 0.04, "light");
    }
  }
});

Deno.test("a sharp subject leaves no halo on the background, and a foreground spreads over it", async () => {
  const EDGE = 1007;
  const from = frameOf(WIDE, (x) => x < EDGE ? 3500 : 200);
  for (const [quality, cell] of [["FAST", 8], ["HIGH_QUALITY", 4]]) {
    const rowOf = async (left, right) => {
      const to = await rendered(from, (across) => across * 2000 < EDGE ? left : right, quality);
      return range(1000).map((quad) => to.at(2 * quad, 60));
    };
    const subject = await rowOf(FOCUS, 0);
    assertAllNear(subject, range(EDGE - cell >> 1).fill(3500), 0, "subject");
    assertAllNear(subject.slice(EDGE + 1 >> 1), range(400).fill(200), 2, "background");
    const foreground = await rowOf(FOCUS + 1, FOCUS);
    const falls = foreground.slice(1).map((code, at) => foreground[at] - code);
    assert.ok(falls.every((fall) => fall >= -2 && fall < 330), `${quality} is not soft`);
    assert.ok(foreground[EDGE + 15 >> 1] > 400, `${quality} does not spread`);
  }
});

/** Distances from a line that crosses the cells at a slant, in pixels. */
const pastSlant = (x, y) => x - 1000 - 0.3 * y;
const alongSlant = (frame, distance) =>
  range(30, 15).map((row) =>
    bilinear((x, y) => frame.at(2 * x, 2 * y), (1000 + 0.6 * row + distance) / 2, row)
  );
const spreadOf = (values) => Math.max(...values) - Math.min(...values);
const byDistance = (dioptresAt) => (across, down) =>
  dioptresAt(pastSlant(across * WIDE.width, down * WIDE.height));

Deno.test("a blurred outline has no dashes or steps, in front of the focus or behind it", async () => {
  // The light of the near side reaches past its depth, as a lens's own blur makes it.
  const from = frameOf(WIDE, (x, y) => pastSlant(x, y) < 2 ? 3200 : 200);
  for (const quality of QUALITIES) {
    for (const [near, far] of [[FOCUS + 1, FOCUS], [FOCUS + 1, 0], [FOCUS - 0.8, 0]]) {
      const to = await rendered(from, byDistance((past) => past < 0 ? near : far), quality);
      for (const distance of range(9, -4).map((step) => 4 * step)) {
        const spread = spreadOf(alongSlant(to, distance));
        assert.ok(spread < 150, `${quality}, ${near} on ${far}, at ${distance}: ${spread}`);
      }
    }
  }
});

Deno.test("a sharp subject keeps its whole outline, and a twig that is thinner than a cell", async () => {
  for (const isSubject of [(past) => past < 0, (past) => Math.abs(past) < 2]) {
    const from = frameOf(WIDE, (x, y) => isSubject(pastSlant(x | 1, y | 1)) ? 3200 : 200);
    for (const quality of QUALITIES) {
      const to = await rendered(from, byDistance((past) => isSubject(past) ? FOCUS : 0), quality);
      const middle = (frame) => grid({ width: 120, height: 120 }, (x, y) => frame.at(960 + x, y));
      assertAllNear(middle(to), middle(from), 2, quality);
    }
  }
});

Deno.test("a blown highlight blooms white, not pink", async () => {
  const gains = [2.2, 1, 1, 1.4];
  const greyAt = (site) => Math.round(LEVELS.blackLevels[site] + 400 / gains[[1, 0, 3, 2][site]]);
  const from = frameOf(
    { width: 800, height: 60 },
    (x, y) => Math.abs(x - 400) < 20 ? 4095 : greyAt((y & 1) * 2 + (x & 1)),
  );
  const result = await processed(await rendered(from, () => 0, "FAST", gains), {
    gains,
    demosaic: "HIGH_QUALITY",
  });
  for (const plane of [1, 2]) assertAllNear(inside(result, plane), range(5000).fill(128), 4);
});

Deno.test("bokeh gives the same samples on any number of threads", async () => {
  const from = randomFrame({ width: 320, height: 240 });
  const view = { dioptresAt: layered, focusDioptres: FOCUS, quality: "HIGH_QUALITY" };
  const threaded = await onThreads(3, from, (pool, to) => renderBokeh(pool, from, to, view));
  assertAllNear(threaded, grid(from, (await rendered(from, layered, "HIGH_QUALITY")).at), 0);
});
