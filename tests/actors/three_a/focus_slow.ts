import assert from "node:assert/strict";
import { changesOf } from "../../support/cameras.ts";
import { assertNear } from "../../support/numbers.ts";
import { LONG_LENS, openQuick, withPhase } from "../../support/three_a.ts";

const [STATE, LENS] = ["android.control.afState", "android.lens.focusDistance"];
const PHASE = withPhase(LONG_LENS);

for (const [method, cameras, frames] of [["phase", PHASE, 14], ["contrast", LONG_LENS, 32]]) {
  Deno.test(`by ${method}, a subject nearer than the lens can focus is not called focused`, async () => {
    await using camera = await openQuick({ width: 0.02, distance: 0.1 }, cameras);
    for (const [distance, state] of [[0.1, "FOCUSED"], [0.05, "UNFOCUSED"], [0.085, "UNFOCUSED"]]) {
      await camera.provider.setScene({ distance });
      const last = (await camera.preview(frames)).at(-1);
      assert.equal(last.get(STATE), `PASSIVE_${state}`, `at ${distance} m`);
      assertNear(last.get(LENS), 10, 0.15);
    }
  });

  Deno.test(`by ${method}, zoom leaves the lens still, and AF still follows the subject`, async () => {
    await using camera = await openQuick({ distance: 0.4 }, cameras);
    const crop = (step) => [12 * step, 9 * step, 640 - 24 * step, 480 - 18 * step];
    const ramps = [
      (step) => ({ "control.zoomRatio": 1 + step / 2 }),
      (step) => ({ "scaler.cropRegion": crop(step) }),
      (step) => ({ "scaler.cropRegion": crop(step), "control.afRegions": [40, 40, 600, 440, 1] }),
    ];
    for (const settingsAt of ramps) {
      const before = await camera.preview(frames - 4, settingsAt(0));
      const zoomed = await camera.burst([1, 2, 3, 4, 5, 6, 7, 8].map(settingsAt));
      const results = [
        before.at(-1),
        ...zoomed.map(({ result }) => result),
        ...await camera.preview(8, settingsAt(8)),
        ...await camera.preview(1, settingsAt(0)),
      ];
      assert.deepEqual(changesOf(results, STATE), ["PASSIVE_FOCUSED"]);
      assert.equal(changesOf(results, LENS).length, 1);
    }
    await camera.provider.setScene({ distance: 0.2 });
    await camera.burst([1, 2, 3, 4].map(ramps[2]));
    assertNear((await camera.preview(frames, ramps[2](4))).at(-1).get(LENS), 5, 0.15);
  });
}

Deno.test("under shake too violent for contrast, AF does not claim a focus that it lacks", async () => {
  const locks = [];
  for (const seed of [1, 2, 3]) {
    const scene = { distance: 0.4, lux: 60, motion: 4 };
    await using camera = await openQuick(scene, { ...LONG_LENS, seed });
    const start = { "control.afTrigger": "START" };
    const last = (await camera.preview(52, { "control.afMode": "AUTO" }, start)).at(-1);
    locks.push([last.get(STATE), Math.abs(last.get(LENS) - 2.5) < 0.3]);
  }
  const isHonest = ([state, isNear]) =>
    state === "NOT_FOCUSED_LOCKED" || (state === "FOCUSED_LOCKED" && isNear);
  assert.ok(locks.every(isHonest) && locks.some(([, isNear]) => !isNear), `${locks}`);
});
