import assert from "node:assert/strict";
import { measureLocks, measureShake, PHASE_LIMITS } from "../../../bench/three_a/focus.ts";
import { CameraProvider } from "../../../mod.ts";
import { changesOf, smallProfile, valuesOf } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";
import { assertNear } from "../../support/numbers.ts";
import { drawLeaves, LONG_LENS, openQuick, withPhase } from "../../support/three_a.ts";

const [STATE, LENS] = ["android.control.afState", "android.lens.focusDistance"];
const PHASE = withPhase(LONG_LENS);

function assertLocked({ frames, error, isFocused }, what) {
  const isMet = isFocused && frames <= PHASE_LIMITS.frames && error <= PHASE_LIMITS.error;
  assert.ok(isMet, `${what}: ${frames} frames, ${error} dioptres, focused: ${isFocused}`);
}

Deno.test("phase detection locks within 8 frames, across the lens's travel and under shake", async () => {
  using folder = scratchFolder();
  const source = await drawLeaves(folder);
  const locks = await measureLocks({ ...PHASE, scene: { source } }, [0.1, Infinity, 0.3]);
  locks.forEach((lock, at) => assertLocked(lock, `lock ${at}`));
  assertLocked(await measureShake({ ...PHASE, scene: { source, lux: 60 } }, 0.2, false), "shaken");
});

Deno.test("the built-in back camera has phase detection", async () => {
  await using camera = await openQuick({ distance: 0.2 }, { profiles: undefined });
  const last = (await camera.preview(9)).at(-1);
  assert.equal(last.get(STATE), "PASSIVE_FOCUSED");
  assertNear(last.get(LENS), 5, 0.15);
});

Deno.test("level stripes have no disparity, so AF sweeps for their contrast", async () => {
  using folder = scratchFolder();
  const stripes = await pngOf(160, 120, (_x, y) => new Array(3).fill(y & 4 ? 200 : 60));
  const scene = { source: folder.write("stripes.png", stripes) };
  const [{ frames, error, isFocused }] = await measureLocks({ ...PHASE, scene }, [0.25]);
  assert.ok(isFocused && frames > PHASE_LIMITS.frames && error < 0.15, `${frames}, ${error}`);
});

Deno.test("a blank wall and the dark give no focus", async () => {
  for (const scene of [{ source: "grey", lux: 5000 }, { lux: 0.001 }]) {
    const [{ isFocused, frames }] = await measureLocks({ ...PHASE, scene }, [0.25]);
    assert.ok(!isFocused && frames <= 24, JSON.stringify(scene));
  }
});

Deno.test("a region over two depths is focused on one of them", async () => {
  await using camera = await openQuick({ distance: 0.5 }, PHASE);
  // The branch is at 4 dioptres, and the wall behind it at 2.
  for (const [right, bottom, dioptres] of [[100, 110, 4], [420, 400, 2]]) {
    const results = await camera.preview(12, { "control.afRegions": [20, 20, right, bottom, 1] });
    assertNear(results.at(-1).get(LENS), dioptres, 0.15);
  }
});

Deno.test("continuous AF follows a move too small for contrast to notice, and marks it once", async () => {
  await using camera = await openQuick({ distance: 0.5 }, PHASE);
  await camera.preview(10);
  await camera.provider.setScene({ distance: 0.44 });
  const results = await camera.preview(20);
  assert.deepEqual(changesOf(results, STATE), [
    "PASSIVE_FOCUSED",
    "PASSIVE_SCAN",
    "PASSIVE_FOCUSED",
  ]);
  assertNear(results.at(-1).get(LENS), 1 / 0.44, 0.05);
  assert.equal(
    valuesOf(results, "control.afSceneChange").filter((one) => one === "DETECTED").length,
    1,
  );
});

Deno.test("hasPhaseDetection is true or false", async () => {
  await assert.rejects(
    CameraProvider.create({ profiles: [{ ...smallProfile(), hasPhaseDetection: "yes" }] }),
    /hasPhaseDetection is true or false, not "yes"/,
  );
});
