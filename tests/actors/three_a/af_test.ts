import assert from "node:assert/strict";
import { changesOf, openCamera, SMALL, valuesOf, yuv } from "../../support/cameras.ts";
import { TINY } from "../../support/easy_camera.ts";
import { assertNear } from "../../support/numbers.ts";

const [STATE, LENS] = ["android.control.afState", "android.lens.focusDistance"];
const mode = (name) => ({ "control.afMode": name });
const [START, CANCEL] = ["START", "CANCEL"].map((value) => ({ "control.afTrigger": value }));

Deno.test("a triggered sweep locks within 24 frames and 0.15 dioptres, from 0.1 m to infinity", async () => {
  await using camera = await openCamera({ profile: "contrast-focus", streams: [yuv(320, 240)] });
  await camera.preview(6, mode("AUTO"));
  for (const [at, distance] of [0.15, Infinity, 0.1, 3, 0.22, 0.6, 0.35].entries()) {
    await camera.provider.setScene({ distance });
    const results = await camera.preview(24, mode(at % 3 === 2 ? "MACRO" : "AUTO"), START);
    assert.deepEqual(
      changesOf(results, STATE),
      ["ACTIVE_SCAN", "FOCUSED_LOCKED"],
      `at ${distance} m`,
    );
    assertNear(results.at(-1).get(LENS), 1 / distance, 0.15, `focus at ${distance} m`);
    assert.deepEqual(changesOf(results, "android.lens.state"), ["MOVING", "STATIONARY"]);
  }
});

Deno.test("in AUTO the lens moves only for a trigger, and a cancel ends a sweep or a lock", async () => {
  await using camera = await openCamera({ ...SMALL, scene: { distance: 0.2 } });
  const idle = await camera.preview(8, mode("AUTO"));
  assert.deepEqual([changesOf(idle, STATE), changesOf(idle, LENS).length], [["INACTIVE"], 1]);
  for (const frames of [3, 24]) {
    await camera.preview(frames, mode("AUTO"), START);
    assert.deepEqual(changesOf(await camera.preview(4, mode("AUTO"), CANCEL), STATE), ["INACTIVE"]);
  }
});

Deno.test("with nothing to focus on AF says so, in good light and bad", async () => {
  for (const lux of [5, 5000]) {
    await using camera = await openCamera({ ...SMALL, scene: { source: "grey", lux } });
    assert.deepEqual(changesOf(await camera.preview(45), STATE), [
      "INACTIVE",
      "PASSIVE_SCAN",
      "PASSIVE_UNFOCUSED",
    ]);
    assert.deepEqual(changesOf(await camera.preview(2, {}, START), STATE), ["NOT_FOCUSED_LOCKED"]);
    assert.deepEqual(changesOf(await camera.preview(24, mode("AUTO"), START), STATE), [
      "ACTIVE_SCAN",
      "NOT_FOCUSED_LOCKED",
    ]);
  }
});

for (const name of ["CONTINUOUS_PICTURE", "CONTINUOUS_VIDEO"]) {
  Deno.test(`${name} follows the subject until it is locked, and again after a cancel`, async () => {
    await using camera = await openCamera();
    const follow = async (distance, first) => {
      await camera.provider.setScene({ distance });
      const results = await camera.preview(40, mode(name), first);
      return [changesOf(results, STATE), Math.round(results.at(-1).get(LENS))];
    };
    assert.deepEqual(await follow(1), [["INACTIVE", "PASSIVE_SCAN", "PASSIVE_FOCUSED"], 1]);
    assert.deepEqual(await follow(0.2), [
      ["PASSIVE_FOCUSED", "PASSIVE_SCAN", "PASSIVE_FOCUSED"],
      5,
    ]);
    assert.deepEqual(await follow(1, START), [["FOCUSED_LOCKED"], 5]);
    assert.deepEqual(await follow(1, CANCEL), [["INACTIVE", "PASSIVE_SCAN", "PASSIVE_FOCUSED"], 1]);
  });
}

Deno.test("a trigger during a scan waits for it for pictures, and stops it at once for video", async () => {
  await using camera = await openCamera({ ...SMALL, scene: { distance: 0.2 } });
  await camera.preview(3, mode("CONTINUOUS_VIDEO"));
  const video = await camera.preview(5, mode("CONTINUOUS_VIDEO"), START);
  assert.deepEqual([changesOf(video, STATE), changesOf(video, LENS).length], [[
    "NOT_FOCUSED_LOCKED",
  ], 1]);
  await camera.preview(3);
  assert.deepEqual(changesOf(await camera.preview(24, {}, START), STATE), [
    "PASSIVE_SCAN",
    "FOCUSED_LOCKED",
  ]);
});

Deno.test("a focus lock survives a new configuration, but not a change of mode", async () => {
  await using camera = await openCamera();
  const locked = (await camera.preview(24, mode("AUTO"), START)).at(-1);
  await camera.session.configure([yuv(), yuv(320, 240, 1)]);
  const [after] = await camera.preview(1, mode("AUTO"));
  assert.deepEqual([after.get(STATE), after.get(LENS)], ["FOCUSED_LOCKED", locked.get(LENS)]);
  assert.deepEqual(valuesOf(await camera.preview(1, mode("MACRO")), STATE), ["INACTIVE"]);
});

Deno.test("a fixed-focus camera ignores a trigger", async () => {
  await using camera = await openCamera({ camera: "1" });
  const results = await camera.preview(4, { "lens.focusDistance": 5 }, START);
  assert.deepEqual([changesOf(results, STATE), changesOf(results, LENS)], [["INACTIVE"], [0]]);
});

Deno.test("wherever in a scan the subject moves, continuous AF comes to rest on it", async () => {
  for (const frames of [2, 10]) {
    await using camera = await openCamera({
      profiles: TINY.profiles,
      streams: [yuv(128, 96)],
      scene: { distance: 0.3 },
    });
    await camera.preview(frames);
    await camera.provider.setScene({ distance: 2 });
    const last = (await camera.preview(56 - frames)).at(-1);
    assert.equal(last.get(STATE), "PASSIVE_FOCUSED");
    assertNear(last.get(LENS), 0.5, 0.15, `focus after a move on frame ${frames}`);
  }
});
