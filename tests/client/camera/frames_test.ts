import assert from "node:assert/strict";
import { Camera, CameraProvider } from "../../../mod.ts";
import { imageOfFrame, levelOf, pause, withCamera } from "../../support/easy_camera.ts";
import { scratchFolder } from "../../support/environment.ts";
import { decode } from "../../support/images.ts";
import { difference } from "../../support/measures.ts";
import { range } from "../../support/numbers.ts";

Deno.test("a slow loop gets every frame, or the latest with a count of those that it missed", () =>
  withCamera({}, async (camera) => {
    const numbersIn = async (frames) => {
      const numbers = [];
      for await (const { frameNumber } of frames) {
        numbers.push(frameNumber), await pause(camera, 200);
      }
      return numbers;
    };
    const [every, latest] = ["every", "latest"].map((mode) => camera.frames({ mode, count: 12 }));
    assert.deepEqual([await numbersIn(every), every.dropped], [range(12), 0]);
    const numbers = await numbersIn(latest);
    assert.equal(latest.dropped, numbers.at(-1) - numbers[0] - 11);
    assert.ok(latest.dropped > 50);
  }));

Deno.test("a frame owns its pixels, and one with zeroCopy refuses to be read late", () =>
  withCamera({}, async (camera) => {
    const [owned] = await Array.fromAsync(camera.frames({ count: 1 }));
    const before = owned.toPacked();
    camera.set({ metadata: { "android.control.effectMode": "NEGATIVE" } });
    const borrowed = [];
    for await (const frame of camera.frames({ count: 6, zeroCopy: true })) {
      borrowed.push(frame), assert.ok(levelOf(frame) > 0);
    }
    assert.deepEqual(owned.toPacked(), before);
    for (const frame of borrowed) {
      assert.throws(() => frame.planes, /last only until the next frame/);
    }
  }));

Deno.test("a frame converts to RGBA, JPEG and PNG, and a RAW one to DNG", () =>
  withCamera({}, async (camera) => {
    using folder = scratchFolder();
    const [[frame], [raw]] = [
      await camera.burst([{}]),
      await camera.burst([{}], { format: "raw" }),
    ];
    for (const name of ["a.jpg", "a.png"]) {
      await frame.save(folder.path(name));
      assert.ok(difference(await decode(folder.path(name)), imageOfFrame(frame)) < 2.5, name);
    }
    await raw.save(folder.path("a.dng"));
    await using replay = await Camera.open({ sensor: folder.path("a.dng") });
    assert.deepEqual((await replay.burst([{}], { format: "raw" }))[0].toPacked(), raw.toPacked());
    assert.throws(() => frame.toDng(), /format "raw"/);
    assert.throws(() => raw.toRgba(), /is RAW/);
  }));

Deno.test("inside a loop, the scene, the controls and faults can change, and a photo can be taken", () =>
  withCamera({}, async (camera) => {
    const [frames, seen] = [camera.frames({ count: 70 }), []];
    for await (const frame of frames) {
      if (seen.push(frame) === 1) await camera.takePhoto();
      if (seen.length !== 40) continue;
      camera.injectFault({ kind: "result" });
      camera.set({ zoom: 2 });
      await camera.setScene({ lux: 0 });
    }
    assert.equal(seen.at(-1).metadata.get("android.control.zoomRatio"), 2);
    assert.ok(levelOf(seen.at(-1)) < levelOf(seen[39]) / 3);
    assert.ok(frames.dropped >= 2);
  }));

Deno.test("a loop that throws frees its frames, closing ends a loop, and a lost camera fails one", async () => {
  await withCamera({}, async (camera) => {
    await assert.rejects(async () => {
      for await (const _ of camera.frames({ zeroCopy: true })) throw new Error("in the loop");
    }, /in the loop/);
    const looping = Array.fromAsync(camera.frames());
    await pause(camera, 600);
    await camera.close();
    assert.ok((await looping).length > 2);
    await assert.rejects(camera.takePhoto(), /it is closed/);
  });
  await withCamera({}, async (camera) => {
    camera.injectFault({ kind: "device" });
    await assert.rejects(Array.fromAsync(camera.frames()), /it has failed/);
  });
});

Deno.test("cameras can share a provider, and one that fails to open lets go", async () => {
  await using provider = await CameraProvider.create();
  await assert.rejects(
    Camera.open({ provider, camera: "1", size: { width: 7, height: 7 } }),
    /7x7 is not a YCBCR_420_888 size/,
  );
  await assert.rejects(
    Camera.open({ provider, camera: "1", zeroShutterLag: true }),
    /does not reprocess/,
  );
  await assert.rejects(Camera.open({ provider, seed: 2 }), /seed is an option of a provider/);
  await assert.rejects(Camera.open({ sise: 1 }), /unknown option "sise"/);
  await using front = await Camera.open({ provider, camera: "1" });
  assert.equal(front.ranges.hasFlash, false);
});
