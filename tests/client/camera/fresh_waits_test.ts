import assert from "node:assert/strict";
import { Camera, CameraProvider } from "../../../mod.ts";
import { smallProfile } from "../../support/cameras.ts";
import { KEEN, levelOf, PREVIEW_SIZE, TINY, withCamera } from "../../support/easy_camera.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";

const PHOTO = { size: PREVIEW_SIZE };

const stopsOf = ({ exposureSeconds, iso }) => Math.log2(exposureSeconds * iso);
const scansIn = ({ previews }) =>
  previews.filter(({ metadata }) => metadata.get("android.control.afState") === "INACTIVE").length;

function assertFocusedAt(photo, metres) {
  assert.equal(photo.metadata.get("android.control.afState"), "FOCUSED_LOCKED");
  assertNear(1 / photo.focusMetres, 1 / metres, 0.5);
}

Deno.test("a photo is focused on the scene as it is now, whatever came before the change", () =>
  withCamera(KEEN, async (camera) => {
    const before = [
      () => camera.settle(),
      () => camera.takePhoto(PHOTO),
      () => camera.focusAt({ x: 160, y: 200 }),
    ];
    for (const call of before) {
      await camera.setScene({ distance: 1, lux: 50 });
      await call();
      await camera.setScene({ distance: 0.15, lux: 20_000 });
      assertFocusedAt(await camera.takePhoto(PHOTO), 0.15);
    }
  }));

Deno.test("a change that is made through the provider, or is too small for AF to notice, counts too", () =>
  withCamera(KEEN, async (camera) => {
    await camera.settle();
    await camera.provider.setScene({ distance: 0.9 });
    assert.equal(scansIn(await camera.takePhoto(PHOTO)), 1);
  }));

Deno.test("a still looks afresh after a pause in streaming, and not without one", () =>
  withCamera(KEEN, async (camera) => {
    await camera.settle();
    assert.equal(scansIn(await camera.takePhoto(PHOTO)), 0);
    await camera.settle();
    await camera.wait(2);
    assert.equal(scansIn(await camera.takePhoto(PHOTO)), 1);
  }));

Deno.test("hold and bracket use the light as it is now", () =>
  withCamera({ ...KEEN, scene: { source: "grey" } }, async (camera) => {
    const [bright] = await camera.bracket([0]);
    await camera.setScene({ lux: 20 });
    const [dim] = await camera.bracket([0]);
    assertNear(levelOf(dim), levelOf(bright), 8);
    await camera.setScene({ lux: 500 });
    assertNear(stopsOf(await camera.hold()), stopsOf(bright), 0.25);
  }));

Deno.test("settling outlasts a change of colour, of torch, of zoom and of regions", () =>
  withCamera({ ...KEEN, scene: { lux: 10, distance: 0.4 } }, async (camera) => {
    camera.set({ metadata: { "camhal.stats.mode": "ON" } });
    const changes = [
      () => camera.setScene({ kelvin: 3000 }),
      () => camera.set({ flash: "torch" }),
      () => camera.set({ zoom: 4 }),
      () => camera.set({ metadata: { "android.control.aeRegions": [0, 0, 99, 99, 1] } }),
    ];
    const figuresOf = (result) =>
      ["camhal.stats.sceneLux", "camhal.stats.colorTemperature"].map((key) =>
        Math.log2(result.get(key))
      );
    await camera.settle();
    for (const change of changes) {
      await change();
      const settled = figuresOf(await camera.settle());
      const later = await Array.fromAsync(camera.frames({ count: 12 }));
      assertAllNear(settled, figuresOf(later.at(-1).metadata), 0.2);
    }
  }));

Deno.test("settling outlasts another camera's torch", async () => {
  const profiles = ["0", "1"].map((id) => smallProfile({}, id));
  await using provider = await CameraProvider.create({
    profiles,
    scene: { lux: 2, distance: 0.3 },
  });
  await using camera = await Camera.open({ provider, size: PREVIEW_SIZE });
  const [dark] = await camera.bracket([0]);
  await provider.setTorchMode("1", "ON");
  assert.ok(stopsOf(await camera.hold()) < stopsOf(dark) - 2);
});

Deno.test("zero shutter lag gives no frame that 3A has not caught up with", () =>
  withCamera({ ...KEEN, zeroShutterLag: true }, async (camera) => {
    await camera.settle();
    await camera.setScene({ distance: 0.15 });
    for await (const _ of camera.frames({ mode: "latest", count: 1 })) {
      assertFocusedAt(await camera.takePhoto(), 0.15);
    }
  }));

Deno.test("zero shutter lag gives no frame of a scene that has gone, or that changed during a scan", () =>
  withCamera({ ...TINY, zeroShutterLag: true, scene: { distance: 0.3 } }, async (camera) => {
    let count = 0;
    for await (const _ of camera.frames({ mode: "latest" })) {
      if (++count === 5) await camera.setScene({ distance: 2 });
      if (count === 24) break;
    }
    for await (const _ of camera.frames({ mode: "latest" })) {
      if (++count === 25) assertFocusedAt(await camera.takePhoto(), 2);
      if (count < 50) continue;
      assert.deepEqual((await camera.takePhoto()).previews, []);
      await camera.provider.setScene({ lux: 5 });
      assert.ok((await camera.takePhoto()).previews.length > 0);
      break;
    }
  }));

Deno.test("a control that cannot affect focus starts no search, and one that can does", () =>
  withCamera(TINY, async (camera) => {
    await camera.settle();
    camera.set({ exposureBiasStops: 0.3, mirror: true });
    assert.equal(scansIn(await camera.takePhoto({ maxFrames: 15 })), 0);
    await camera.settle();
    camera.set({ zoom: 1.05 });
    const { previews } = await camera.takePhoto();
    assert.ok(previews.some(({ metadata }) => /SCAN/.test(metadata.get("control.afState"))));
  }));

Deno.test("a wait that is aborted while it makes AF search leaves AF unlocked", () => {
  const controller = new AbortController();
  const trace = (event) =>
    event.event === "request" && /afTrigger":"START/.test(JSON.stringify(event)) &&
    controller.abort(new Error("enough"));
  return withCamera({ ...TINY, trace }, async (camera) => {
    await camera.settle();
    await camera.setScene({ distance: 0.95 });
    await assert.rejects(camera.settle({ signal: controller.signal }), /enough/);
    await assert.rejects(camera.settle({ signal: controller.signal }), /enough/);
    const [, frame] = await Array.fromAsync(camera.frames({ count: 2 }));
    assert.doesNotMatch(frame.metadata.get("android.control.afState"), /LOCKED/);
  });
});

Deno.test("a long manual exposure is metered and focused on short frames", () =>
  withCamera({ scene: { lux: 5, distance: 0.3 } }, async (camera) => {
    camera.set({ exposureSeconds: 1, iso: 200 });
    const photo = await camera.takePhoto(PHOTO);
    assert.deepEqual([photo.exposureSeconds, photo.iso], [1, 200]);
    assertFocusedAt(photo, 0.3);
    for (const { metadata } of photo.previews) {
      assert.ok(metadata.get("android.sensor.frameDuration") <= 125e6);
    }
    const startNs = camera.provider.clock.now();
    const { exposureSeconds, iso } = await camera.hold();
    const [half] = await camera.bracket([-1], PHOTO);
    assert.deepEqual([exposureSeconds, iso, half.exposureSeconds, half.iso], [1, 200, 0.5, 200]);
    assert.ok(camera.provider.clock.now() - startNs < 5e9);
  }));
