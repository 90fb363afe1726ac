import assert from "node:assert/strict";
import { levelOf, withCamera } from "../../support/easy_camera.ts";
import { openCheckedCamera } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { assertAllNear, assertNear, grid, mean, range, variance } from "../../support/numbers.ts";
import { BLACK, LINEAR, lumaOf, pixelsOf, shadowOf } from "../../support/subjects.ts";

const BITS = 6;

/** Each frame shows its number as bars, the lowest bit on the left. */
function numberedVideo(count, fps) {
  const frames = range(count).map((number) => [
    ...new TextEncoder().encode("FRAME\n"),
    ...grid({ width: 48, height: 36 }, (x, y) => y < 12 ? 125 : number >> (x >> 3) & 1 ? 235 : 16),
    ...new Array(48 * 36 / 2).fill(128),
  ]);
  return Uint8Array.from([
    ...new TextEncoder().encode(`YUV4MPEG2 W48 H36 F${fps}:1 C420jpeg\n`),
    ...frames.flat(),
  ]);
}

function numberIn(frame) {
  const lumaAt = lumaOf(frame), grey = lumaAt(160, 30);
  return range(BITS).reduce(
    (sum, bit) => sum | Number(lumaAt(Math.round((bit + 0.5) * 320 / BITS), 170) > grey) << bit,
    0,
  );
}

Deno.test("a video's frames come back in order and on time, and it loops", async () => {
  using folder = scratchFolder();
  for (const [videoFps, fps] of [[30, 30], [30, 15], [15, 30], [25, 30]]) {
    await withCamera({ controls: { fps } }, async (camera) => {
      await camera.setScene(folder.write("numbers.y4m", numberedVideo(20, videoFps)));
      const seen = await Array.fromAsync(
        camera.frames({ count: 44 }),
        (frame) => [numberIn(frame), frame.timestampNs],
      );
      seen.forEach(([number, timeNs], at) => {
        assertNear(Number(timeNs - seen[0][1]) / 1e9, at / fps, 1e-4);
        assert.equal(
          number,
          Math.floor(at * videoFps / fps) % 20,
          `frame ${at} of ${videoFps} at ${fps}`,
        );
      });
    });
  }
});

Deno.test("a video starts when it is set, runs on while the camera rests, and is the same on any threads", async () => {
  const runs = [];
  for (const workers of [1, 3]) {
    await withCamera({ workers, controls: { fps: 30 } }, async (camera) => {
      await camera.settle();
      await camera.setScene(numberedVideo(60, 10));
      const [first] = await Array.fromAsync(camera.frames({ count: 1 }));
      await camera.wait(2);
      const [later] = await Array.fromAsync(camera.frames({ count: 1 }));
      assert.equal(numberIn(first), 0);
      assert.equal(
        numberIn(later),
        Math.floor(Number(later.timestampNs - first.timestampNs) / 1e8 + 0.005),
      );
      assert.ok(numberIn(later) >= 20);
      runs.push(later.toRgba());
    });
  }
  assert.deepEqual(runs[0], runs[1]);
});

Deno.test("pixels are copied when they are set, so a program can draw on them again at once", async () => {
  await withCamera({ controls: { exposureSeconds: 0.01, iso: 100 } }, async (camera) => {
    const pixels = pixelsOf(4, 3, () => 255), setting = camera.setScene(pixels);
    pixels.data.set(pixelsOf(4, 3, () => 0).data);
    await setting;
    const level = async () => levelOf((await Array.fromAsync(camera.frames({ count: 1 })))[0]);
    assert.ok(await level() > 150);
    await camera.setScene(pixels);
    assert.ok(await level() < 10);
  });
});

Deno.test("each request in flight keeps the pixels that were set when it was made", async () => {
  await using camera = await openCheckedCamera();
  const pending = [];
  for (const at of range(12)) {
    for (const grey of [90, at % 2 * 255]) {
      await camera.provider.setScene(pixelsOf(4, 3, () => grey));
    }
    pending.push((await camera.session.submit(camera.settings(LINEAR, "MANUAL"))).capture);
  }
  for (const [at, capturing] of pending.entries()) {
    using capture = await capturing;
    const luma = lumaOf(capture.buffers.get(0))(320, 240);
    assert.ok(at % 2 ? luma > 150 : luma < 8, `frame ${at} is ${luma}`);
  }
});

/** Where a black square is in each frame, and the gyroscope's samples. Times are seconds, at mid-exposure. */
async function track(scene, count, device) {
  await using camera = await openCheckedCamera({ ...device, scene: { source: "grey" } });
  const own = {
    ...LINEAR,
    "sensor.exposureTime": 2e6,
    "sensor.sensitivity": 800,
    "camhal.gyro.mode": "ON",
  };
  const empty = (await camera.shoot(own, "MANUAL")).buffers.get(0);
  await camera.provider.setScene({ source: BLACK, width: 0.1, ...scene });
  const captures = await camera.burst(new Array(count).fill(own), "MANUAL");
  const frames = captures.map(({ result, buffers }) => {
    const shadow = shadowOf(buffers.get(0), empty);
    const readoutNs = Number(result.get("sensor.rollingShutterSkew")) * shadow.y / 480;
    return { ...shadow, seconds: (Number(result.get("sensor.timestamp")) + 1e6 + readoutNs) / 1e9 };
  });
  const samples = captures.flatMap(({ result }) =>
    result.get("camhal.gyro.timestamps").map((timeNs, at) => ({
      seconds: Number(timeNs) / 1e9,
      rates: result.get("camhal.gyro.rates").slice(3 * at, 3 * at + 3),
    }))
  );
  const turnedBy = (seconds, axis) =>
    samples.reduce(
      (sum, sample) =>
        sum +
        sample.rates[axis] * Math.min(1 / 400, Math.max(0, seconds - sample.seconds + 1 / 800)),
      0,
    );
  return {
    frames,
    samples,
    turnedBy,
    characteristics: camera.characteristics,
    focalLength: captures[0].result.get("lens.intrinsicCalibration")[0],
  };
}

Deno.test("the gyroscope, summed, follows the shaken image to half a pixel", async () => {
  const { frames, samples, turnedBy, focalLength, characteristics } = await track({
    motion: { shake: 1, pan: 4 },
  }, 20);
  assert.equal(characteristics.get("sensor.info.timestampSource"), "REALTIME");
  assertAllNear(
    samples.slice(1).map(({ seconds }, at) => seconds - samples[at].seconds),
    samples.slice(1).map(() => 1 / 400),
    1e-9,
  );
  // The device's x is the image's right, and its y the image's up.
  assert.equal(characteristics.get("sensor.orientation"), 0);
  for (const [side, axis] of [["x", 1], ["y", 0]]) {
    const places = frames.map((frame) => frame[side]);
    const errors = frames.map(({ seconds }, at) =>
      places[at] - focalLength * turnedBy(seconds, axis)
    );
    assert.ok(Math.sqrt(variance(places)) > 4);
    assertAllNear(errors, errors.map(() => mean(errors)), 0.5, side);
  }
});

Deno.test("a camera held upright has the scene on its side, and pans and senses about the same upright", async () => {
  const { frames, turnedBy, focalLength } = await track({
    turn: 90,
    pose: { x: 0.2, y: 0.1 },
    motion: { pan: 6 },
  }, 6);
  // The scene's right is the frame's up, and its down the frame's right.
  assertAllNear(
    [frames[0].x, frames[0].y],
    [320 + 0.1 * focalLength, 240 - 0.2 * focalLength],
    1.5,
  );
  const [first, last] = [frames[0], frames.at(-1)];
  const pixels = [1, 0].map((axis) =>
    focalLength * (turnedBy(last.seconds, axis) - turnedBy(first.seconds, axis))
  );
  assertAllNear([last.x - first.x, last.y - first.y], pixels, 0.5);
  assert.ok(pixels[1] > 8);
});

Deno.test("a shaken subject at one edge never shows at the other", async () => {
  for (const [x, y] of [[0.7, 0], [-0.7, 0], [0, 0.55], [0, -0.55]]) {
    const scene = { source: "grey", background: BLACK, width: 0.5, pose: { x, y }, motion: 3 };
    await using camera = await openCheckedCamera({ scene });
    const edge = (sign) => [320 + sign * Math.sign(x) * 318, 240 + sign * Math.sign(y) * 238];
    const captures = await camera.burst(new Array(12).fill(LINEAR), "MANUAL");
    const [own, other] = [1, -1].map((sign) =>
      captures.map(({ buffers }) => lumaOf(buffers.get(0))(...edge(sign)))
    );
    assert.ok(Math.min(...own) > 20 && Math.max(...other) < 8, `${own} and ${other}`);
  }
});

Deno.test("a roll turns the image the other way about its middle, as the gyroscope says", async () => {
  const { frames, samples } = await track({ pose: { x: 0.3 }, motion: { roll: 60 } }, 8);
  const angles = frames.map(({ x, y }) => Math.atan2(y - 240, x - 320) * 180 / Math.PI);
  assertAllNear(angles.map((angle) => angle - angles[0]), range(8).map((at) => -60 * at / 30), 0.2);
  for (const { rates } of samples) assertAllNear(rates, [0, 0, -Math.PI / 3], 1e-5);
});

Deno.test("an approach grows the subject as the distance falls, and turns nothing", async () => {
  const { frames, samples, focalLength } = await track({ motion: { approach: 1.5 } }, 10);
  const distances = frames.map(({ side }) => focalLength * 0.1 / side);
  assertAllNear(
    distances.map((metres) => distances[0] - metres),
    range(10).map((at) => 1.5 * at / 30),
    0.01,
  );
  assert.ok(samples.every(({ rates }) => rates.every((rate) => rate === 0)));
});

Deno.test("a frame has gyroscope samples only when they are asked for", async () => {
  await withCamera({ scene: { motion: { roll: 10 } } }, async (camera) => {
    const next = async () => (await Array.fromAsync(camera.frames({ count: 1 })))[0];
    assert.deepEqual((await next()).gyroscope, []);
    camera.set({ gyroscope: true });
    const { gyroscope, timestampNs } = await next();
    assert.ok(gyroscope.length >= 13 && gyroscope[0].timestampNs >= timestampNs);
    assertNear(gyroscope[0].z, -10 * Math.PI / 180, 1e-5);
  });
});
