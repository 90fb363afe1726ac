import assert from "node:assert/strict";
import { changesOf, valuesOf } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { assertNear } from "../../support/numbers.ts";
import { drawLeaves, LONG_LENS, openQuick } from "../../support/three_a.ts";

const [AF, LENS] = ["android.control.afState", "android.lens.focusDistance"];

Deno.test("afSceneChange marks one frame for a new distance, light or view, and none otherwise", async () => {
  using folder = scratchFolder();
  const [first, second] = [await drawLeaves(folder, 1), await drawLeaves(folder, 2)];
  for (const mode of ["CONTINUOUS_PICTURE", "AUTO"]) {
    await using camera = await openQuick({ source: first }, LONG_LENS);
    const own = { "control.afMode": mode };
    await camera.preview(24, own, mode === "AUTO" ? { "control.afTrigger": "START" } : {});
    const changes = [[{ lux: 600 }, 0], [{ source: second }, 1], [{ lux: 60 }, 1], [
      { lux: 2000 },
      1,
    ], [{ distance: 0.3 }, 1]];
    for (const [change, count] of changes) {
      await camera.provider.setScene(change);
      const results = await camera.preview(26, own);
      const marked = results.filter((result) => result.get("control.afSceneChange") === "DETECTED");
      const state = mode === "AUTO" ? "FOCUSED_LOCKED" : "PASSIVE_SCAN";
      assert.deepEqual(
        valuesOf(marked, AF),
        new Array(count).fill(state),
        `${mode}, ${JSON.stringify(change)}`,
      );
    }
  }
});

Deno.test("under a shaking hand 3A settles and stays, and AF still follows the subject", async () => {
  using folder = scratchFolder();
  for (const [seed, source] of ["chart", await drawLeaves(folder)].entries()) {
    await using camera = await openQuick({ source, distance: 0.4, motion: true }, {
      ...LONG_LENS,
      seed,
    });
    await camera.preview(46);
    const held = await camera.preview(74);
    assert.deepEqual(
      ["ae", "af", "awb"].map((name) => changesOf(held, `control.${name}State`)),
      [["CONVERGED"], ["PASSIVE_FOCUSED"], ["CONVERGED"]],
    );
    assertNear(held.at(-1).get(LENS), 2.5, 0.3);
    await camera.provider.setScene({ distance: 0.15 });
    const moved = await camera.preview(64);
    assert.deepEqual(changesOf(moved, AF), ["PASSIVE_FOCUSED", "PASSIVE_SCAN", "PASSIVE_FOCUSED"]);
    assertNear(moved.at(-1).get(LENS), 1 / 0.15, 0.3);
  }
});

Deno.test("wherever in a scan a pan ends, AF comes to rest in focus", async () => {
  await using camera = await openQuick({ distance: 0.4 }, LONG_LENS);
  for (const frames of [37, 10, 17, 24]) {
    await camera.provider.setScene({ motion: { pan: 20 } });
    await camera.preview(frames);
    await camera.provider.setScene({ motion: false });
    const last = (await camera.preview(55)).at(-1);
    assert.equal(last.get(AF), "PASSIVE_FOCUSED");
    assertNear(last.get(LENS), 2.5, 0.15, `focus after ${frames} frames of pan`);
  }
});
