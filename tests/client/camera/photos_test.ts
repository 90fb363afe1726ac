import assert from "node:assert/strict";
import { Camera } from "../../../mod.ts";
import { smallProfile } from "../../support/cameras.ts";
import {
  imageOfFrame,
  KEEN,
  levelOf,
  pause,
  PREVIEW_SIZE,
  withCamera,
} from "../../support/easy_camera.ts";
import { scratchFolder } from "../../support/environment.ts";
import { colourOf, decode } from "../../support/images.ts";
import { difference } from "../../support/measures.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";

const stateOf = ({ metadata }, name) => metadata.get(`android.control.${name}State`);

Deno.test("each photo is focused afresh, and is saved only under a name of its own kind", () =>
  withCamera(KEEN, async (camera) => {
    using folder = scratchFolder();
    for (const distance of [0.25, 2]) {
      await camera.setScene({ distance });
      const photo = await camera.takePhoto({ size: PREVIEW_SIZE });
      assert.equal(stateOf(photo, "af"), "FOCUSED_LOCKED");
      assertNear(1 / photo.focusMetres, 1 / distance, 0.15);
      await photo.save(folder.path("a.jpg"));
      await assert.rejects(
        photo.save(folder.path("a.dng")),
        /the photo is a jpeg; take it with format "dng"/,
      );
    }
    assert.deepEqual(folder.list(), ["a.jpg"]);
  }));

Deno.test("a fixed lens takes a photo, and a tap only meters", () =>
  withCamera({ profiles: [smallProfile({ lens: { maxDioptres: 0 } })] }, async (camera) => {
    assert.equal(await camera.focusAt({ x: 10, y: 10 }), "fixed");
    assert.equal((await camera.takePhoto({ format: "png" })).width, 640);
    assert.throws(
      () => camera.set({ focusMetres: 1 }),
      /Cannot set focusMetres: this camera does not have it/,
    );
  }));

Deno.test("a photo that runs out of frames names the stuck state, and the next one works", () =>
  withCamera(KEEN, async (camera) => {
    await assert.rejects(
      camera.takePhoto({ maxFrames: 6 }),
      /did not settle in 6 frames: .*AF is PASSIVE_SCAN/,
    );
    assert.equal(stateOf(await camera.takePhoto(), "af"), "FOCUSED_LOCKED");
  }));

Deno.test("a tap survives a lost trigger, and a photo says why if its own frame is lost", () =>
  withCamera({}, async (camera) => {
    await camera.settle();
    camera.injectFault({ kind: "request" });
    assert.equal(await camera.focusAt({ x: 160, y: 200 }), "focused");
    await camera.takePhoto();
    camera.injectFault({ kind: "buffer", stream: 2 });
    await assert.rejects(camera.takePhoto(), /Frame \d+ failed: a fault was injected/);
  }));

Deno.test("every wait can be aborted, before it starts or while it runs", () =>
  withCamera(KEEN, async (camera) => {
    const waits = [
      (options) => camera.takePhoto(options),
      (options) => camera.settle(options),
      (options) => camera.hold(options),
      (options) => camera.focusAt({ x: 5, y: 5 }, options),
      (options) => camera.bracket([0, 1], options),
      (options) => camera.burst([{ exposureSeconds: 1 }], options),
      (options) => Array.fromAsync(camera.frames(options)),
    ];
    for (const wait of waits) {
      const controller = new AbortController();
      camera.provider.clock.schedule(20e6, () => controller.abort(new Error("enough")));
      await assert.rejects(wait({ signal: controller.signal }), /enough/, String(wait));
      await assert.rejects(wait({ signal: controller.signal }), /enough/, String(wait));
    }
    await assert.rejects(
      Camera.open({ camera: "1", signal: AbortSignal.abort(new Error("enough")) }),
      /enough/,
    );
    await camera.takePhoto();
  }));

Deno.test("a tap picks near or far in the frame's own pixels, also zoomed, and holds for a photo", () =>
  withCamera({ ...KEEN, scene: { distance: 0.4 } }, async (camera) => {
    const dioptresAt = async (x, y) => {
      assert.equal(
        await camera.focusAt({ x: x * PREVIEW_SIZE.width, y: y * PREVIEW_SIZE.height }),
        "focused",
      );
      return 1 / (await camera.takePhoto({ size: PREVIEW_SIZE })).focusMetres;
    };
    assertAllNear([await dioptresAt(0.07, 0.1), await dioptresAt(0.85, 0.45)], [5, 1 / 1.2], 0.2);
    camera.set({ zoom: 2 });
    assertNear(await dioptresAt(0.85, 0.45), 2.5, 0.3);
    camera.set({ focusMetres: "auto" });
    assert.equal((await camera.settle()).get("android.control.afMode"), "CONTINUOUS_PICTURE");
    await assert.rejects(camera.focusAt({ x: 999, y: 0 }), /the frames are 320x240/);
  }));

Deno.test("a bracket is consecutive frames, whose linear values are the stops apart that were asked for", () =>
  withCamera(
    { ...KEEN, scene: { source: "grey" }, controls: { isLinear: true } },
    async (camera) => {
      const watching = Array.fromAsync(camera.frames({ count: 60 }));
      const frames = await camera.bracket([-1, 0, 1]);
      assert.deepEqual(frames.map(({ frameNumber }) => frameNumber - frames[0].frameNumber), [
        0,
        1,
        2,
      ]);
      assertAllNear(
        frames.map((frame) => Math.log2(levelOf(frame) / levelOf(frames[1]))),
        [-1, 0, 1],
        0.05,
      );
      await watching;
    },
  ));

Deno.test("controls in physical units reach the frame, and hold keeps what auto chose", () =>
  withCamera({}, async (camera) => {
    const [frame] = await camera.burst([{
      exposureSeconds: 1 / 200,
      iso: 99_999,
      focusMetres: 0.5,
      whiteBalance: 3000,
      fps: 15,
    }]);
    assert.deepEqual([frame.exposureSeconds, frame.iso, frame.focusMetres], [
      0.005,
      camera.ranges.iso[1],
      0.5,
    ]);
    assert.equal(frame.metadata.get("android.sensor.frameDuration"), 66_666_666n);
    const held = await camera.hold();
    const [before] = await camera.burst([{}]);
    await camera.setScene({ lux: 125 });
    const [after] = (await Array.fromAsync(camera.frames({ count: 12 }))).slice(-1);
    assert.deepEqual([after.exposureSeconds, after.iso], [held.exposureSeconds, held.iso]);
    assert.ok(levelOf(after) < 0.6 * levelOf(before));
    camera.set({ exposureSeconds: "auto", iso: "auto", flash: "auto" });
    await camera.setScene({ lux: 2 });
    assert.equal((await camera.takePhoto()).metadata.get("android.flash.state"), "FIRED");
  }));

Deno.test("a wrong control is refused by name, and changes nothing", () =>
  withCamera({}, (camera) => {
    for (
      const [change, message] of [
        [{ exposure: 1 }, /unknown control "exposure"/],
        [{ zoom: 2, iso: -1 }, /Cannot set iso: expected a number above 0, not -1/],
        [{ whiteBalance: "shad" }, /shade/],
        [{ whiteBalance: 100 }, /2000 to 25000 kelvin/],
        [{ fps: 61 }, /this camera has [\d.]+ to 60, not 61/],
        [{ metadata: { "android.control.aeState": "LOCKED" } }, /cannot be set/],
      ]
    ) assert.throws(() => camera.set(change), message);
    assert.deepEqual(camera.controls, {});
  }));

Deno.test("with zero shutter lag a photo is a frame from before the call, but only while frames stream", () =>
  withCamera({ zeroShutterLag: true }, async (camera) => {
    await camera.settle();
    for await (const frame of camera.frames({ mode: "latest" })) {
      const [photo] = await Promise.all([camera.takePhoto(), camera.setScene({ source: "grey" })]);
      assert.ok(
        photo.timestampNs <= frame.timestampNs + 100_000_000n && photo.previews.length === 0,
      );
      assert.ok(difference(await decode(photo.bytes, 320, 240), imageOfFrame(frame)) < 5);
      break;
    }
    const [red, , blue] = colourOf(await decode((await camera.takePhoto()).bytes), [
      0.45,
      0.05,
      0.1,
      0.1,
    ]);
    assertNear(red, blue, 3);
  }));

Deno.test("zero shutter lag gives no frame that is old, or from before a change", () =>
  withCamera({ ...KEEN, zeroShutterLag: true }, async (camera) => {
    await camera.settle();
    const frames = camera.frames()[Symbol.asyncIterator]();
    await frames.next();
    camera.set({ zoom: 2 });
    await frames.next();
    assert.equal((await camera.takePhoto()).metadata.get("android.control.zoomRatio"), 2);
    await pause(camera, 2000);
    assert.ok((await camera.takePhoto()).previews.length > 0);
    await frames.return();
  }));

Deno.test("a photo's focus does not outlast it, in a burst or over a tap", () =>
  withCamera({ ...KEEN, scene: { distance: 0.3 } }, async (camera) => {
    await camera.takePhoto();
    assert.notEqual(stateOf((await camera.burst([{}, {}]))[1], "af"), "FOCUSED_LOCKED");
    await camera.focusAt({ x: 160, y: 200 });
    assert.equal(
      (await camera.takePhoto({ controls: { focusMetres: Infinity } })).focusMetres,
      Infinity,
    );
    const photo = await camera.takePhoto();
    assert.ok(stateOf(photo, "af") === "FOCUSED_LOCKED" && photo.focusMetres < 0.5);
    camera.set({ flash: "on" });
    await assert.rejects(camera.bracket([0]), /Cannot bracket with the flash on/);
  }));
