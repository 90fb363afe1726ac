import assert from "node:assert/strict";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { packedSamples } from "../../../mod.ts";
import {
  jpeg,
  openCheckedCamera,
  raw,
  smallProfile,
  valuesOf,
  yuv,
} from "../../support/cameras.ts";
import { channelOf, imageOf, WHOLE } from "../../support/images.ts";
import { assertNear, correlation, range, variance } from "../../support/numbers.ts";

const SIZE = { width: 128, height: 96 };
const COUNT = "camhal.merge.frameCount";
const open = (scene, streams = [yuv(128, 96)], more = {}) =>
  openCheckedCamera({
    profiles: [smallProfile({ array: SIZE, sizes: [SIZE] })],
    scene,
    streams,
    ...more,
  });
const inMode = (name, own = {}) => ({
  "control.mode": "USE_SCENE_MODE",
  "control.sceneMode": name,
  ...own,
});
const NIGHT = inMode("NIGHT", { "noiseReduction.mode": "OFF", "edge.mode": "OFF" });
const greensOf = ({ buffers }) => channelOf(imageOf(buffers.get(0)), 1, WHOLE);

Deno.test("a NIGHT still is one shutter and one result, takes its burst's time, and has fresh, low noise", async () => {
  await using camera = await open({ source: "grey", lux: 3 });
  await camera.preview(12, NIGHT);
  const single = { ...NIGHT, "control.captureIntent": "PREVIEW" };
  const shots = await camera.burst([single, NIGHT, NIGHT, single], "STILL_CAPTURE");
  const results = shots.map(({ result }) => result);
  assert.deepEqual(valuesOf(results, COUNT), [undefined, 16, 16, undefined]);
  const [, first, second] = valuesOf(results, "sensor.timestamp");
  assert.equal(second - first, 16n * results[1].get("sensor.frameDuration"));
  const [one, merged, again, last] = shots.map(greensOf);
  const noiseBetween = (a, b) => variance(a.map((value, at) => value - b[at]));
  assertNear(noiseBetween(one, last) / noiseBetween(merged, again), 15, 3, "the gain");
  assert.ok(correlation(merged, again) < 0.3);
  const [plain, left] = valuesOf(results, "sensor.noiseProfile");
  assertNear(plain[0] / left[0], 16, 0.5);
});

Deno.test("only a still whose outputs are all processed is merged, and never from a past frame", async () => {
  await using camera = await open({ source: "backlit" }, [
    yuv(128, 96),
    jpeg(128, 96, 1),
    raw(128, 96, 2),
  ]);
  const zsl = { "control.enableZsl": true };
  const shoot = async (own, template, streamIds) =>
    (await camera.burst([own], template, streamIds))[0].result;
  for (const name of ["NIGHT", "HDR"]) {
    const before = (await camera.preview(12, inMode(name, zsl))).at(-1);
    const [merged, withRaw, flashed] = [
      await shoot(inMode(name, zsl), "STILL_CAPTURE", [0, 1]),
      await shoot(inMode(name), "STILL_CAPTURE", [1, 2]),
      await shoot(inMode(name, { "flash.mode": "SINGLE" }), "STILL_CAPTURE", [1]),
    ];
    assert.ok(
      merged.get(COUNT) >= 6 && merged.get("sensor.timestamp") > before.get("sensor.timestamp"),
    );
    assert.deepEqual(valuesOf([before, withRaw, flashed], COUNT), [
      undefined,
      undefined,
      undefined,
    ]);
    assert.equal(withRaw.get("sensor.exposureTime"), before.get("sensor.exposureTime"));
  }
});

Deno.test("HDR goes under AE's exposure only for highlights, and AE converges on HDR stills alone", async () => {
  const exposureOf = (result) =>
    Number(result.get("sensor.exposureTime")) * result.get("sensor.sensitivity");
  const onSubject = inMode("HDR", { "control.aeRegions": [54, 70, 74, 90, 1] });
  for (const [source, least, most] of [["grey", 1, 1], ["backlit", 8, 33]]) {
    await using camera = await open({ source });
    const { result } = (await camera.burst(new Array(12).fill(onSubject), "STILL_CAPTURE")).at(-1);
    assert.equal(result.get("control.aeState"), "CONVERGED");
    const under = exposureOf((await camera.preview(1, onSubject))[0]) / exposureOf(result);
    assert.ok(under >= least && under <= most, `${source} has 1/${under} of AE's exposure`);
  }
});

Deno.test("a flush or a close in mid-burst is quick, leaks nothing, and leaves the same bytes on every run", async () => {
  const [before, pictures] = [processHeap().bytesInUse, []];
  for (const workers of range(2, 1)) {
    await using camera = await open({ lux: 3, motion: true }, undefined, { workers });
    const { session, provider: { clock } } = camera;
    const inMidBurst = async () => {
      const pending = await session.submit(camera.settings(NIGHT, "STILL_CAPTURE"));
      await clock.wait(300e6);
      return pending;
    };
    await camera.preview(12, NIGHT);
    const [{ capture }, startNs] = [await inMidBurst(), clock.now()];
    await session.device.flush();
    assert.ok(clock.now() - startNs < 100e6);
    using flushed = await capture;
    assert.deepEqual(flushed.errors.map(({ errorCode }) => errorCode), [
      "ERROR_RESULT",
      "ERROR_BUFFER",
    ]);
    const { result, buffers } = await camera.shoot(NIGHT, "STILL_CAPTURE");
    assert.equal(result.get(COUNT), 16);
    pictures.push(packedSamples(buffers.get(0)));
    (await inMidBurst()).capture.then((last) => last[Symbol.dispose]());
  }
  assert.deepEqual(pictures[0], pictures[1]);
  assert.equal(processHeap().bytesInUse, before);
});
