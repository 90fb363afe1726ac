import assert from "node:assert/strict";
import {
  COLOUR_LIMITS,
  DAYLIGHT,
  measureColour,
  measureWhiteBalance,
} from "../../../bench/three_a/colour.ts";
import { EXPOSURE_LIMITS, measureSteps } from "../../../bench/three_a/exposure.ts";
import { FOCUS_LIMITS, measureLocks } from "../../../bench/three_a/focus.ts";
import { SMALL } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { mean } from "../../support/numbers.ts";
import { drawLeaves, LONG_LENS } from "../../support/three_a.ts";

function assertWithin(rows, limits, what) {
  assert.ok(rows.length > 0);
  for (const [key, limit] of Object.entries(limits)) {
    assert.ok(rows.every((row) => row[key] <= limit), `${what}: ${key} in ${JSON.stringify(rows)}`);
  }
}

Deno.test("AE settles within 15 frames of a 5 EV step and never turns back, and video is the slower", async () => {
  using folder = scratchFolder();
  for (const [seed, source] of ["chart", "grey", await drawLeaves(folder)].entries()) {
    const setup = { ...SMALL, seed, scene: { source } };
    const preview = await measureSteps(setup, "PREVIEW", 50);
    const video = await measureSteps(setup, "VIDEO_RECORD", 50);
    assertWithin([...preview, ...video], EXPOSURE_LIMITS, source);
    assert.ok(video[1].frames > preview[1].frames, source);
  }
});

Deno.test("AF locks within 24 frames and 0.15 dioptres on the chart and a picture, and fails on grey", async () => {
  using folder = scratchFolder();
  for (const source of ["chart", await drawLeaves(folder)]) {
    const locks = await measureLocks({ ...LONG_LENS, scene: { source } });
    assertWithin(locks, FOCUS_LIMITS, source);
    assert.ok(locks.every(({ isFocused }) => isFocused));
  }
  const [plain] = await measureLocks({ ...LONG_LENS, scene: { source: "grey" } }, [1]);
  assert.ok(!plain.isFocused && plain.frames <= FOCUS_LIMITS.frames);
});

Deno.test("AWB is within 3 degrees on the chart from 2850 K to 7500 K", async () => {
  const errors = await measureWhiteBalance(SMALL);
  assert.ok(mean(errors) <= COLOUR_LIMITS.degrees, `${errors}`);
});

Deno.test("an automatic still of the chart in daylight is within 3 CIEDE2000 as shot", async () => {
  const { asShot } = await measureColour({ ...SMALL, scene: DAYLIGHT });
  assert.ok(asShot <= COLOUR_LIMITS.ciede2000, `${asShot}`);
});
