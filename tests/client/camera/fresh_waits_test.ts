import assert from "node:assert/strict";
import { Camera, CameraProvider } from "../../../mod.ts";
import { smallProfile } from "../../support/cameras.ts";
import { levelOf, PREVIEW_SIZE, withCamera } from "../../support/easy_camera.ts";
import { assertAllNear, assertNear } from "../../support/numbers.ts";

/** The small camera's pixels are too coarse to show an error of half a dioptre. */
const FULL_SIZE = { profiles: undefined };
const PHOTO = { size: PREVIEW_SIZE };

const stopsOf = ({ exposureSeconds, iso }) => Math.log2(exposureSeconds * iso);
const scansIn = ({ previews }) =>
  previews.filter(({ metadata }) => metadata.get("android.control.afState") === "INACTIVE").length;

function assertFocusedAt(photo, metres) {
  assert.equal(photo.metadata.get("android.control.afState"), "FOCUSED_LOCKED");
  assertNear(1 / photo.focusMetres, 1 / metres, 0.5);
}

Deno.test("a photo is focused on the scene as it is now, whatever came before the change", () =>
  withCamera(FULL_SIZE, async (camera) => {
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
  withCamera({}, async (camera) => {
    await camera.settle();
    await camera.provider.setScene({ distance: 0.9 });
    assert.equal(scansIn(await camera.takePhoto(PHOTO)), 1);
  }));

Deno.test("a still looks afresh after a pause in streaming, and not without one", () =>
  withCamera({}, async (camera) => {
    await camera.settle();
    assert.equal(scansIn(await camera.takePhoto(PHOTO)), 0);
    await camera.settle();
    await camera.wait(2);
    assert.equal(scansIn(await camera.takePhoto(PHOTO)), 1);
  }));

Deno.test("hold and bracket use the light as it is now", () =>
  withCamera({ scene: { source: "grey" } }, async (camera) => {
    const [bright] = await camera.bracket([0]);
    await camera.setScene({ lux: 20 });
    const [dim] = await camera.bracket([0]);
    assertNear(levelOf(dim), levelOf(bright), 8);
    await camera.setScene({ lux: 500 });
    assertNear(stopsOf(await camera.hold()), stopsOf(bright), 0.25);
  }));

Deno.test("settling outlasts a change of colour, of torch, of zoom and of regions", () =>
  withCamera({ scene: { lux: 10, distance: 0.4 } }, async (camera) => {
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
  withCamera({ zeroShutterLag: true }, async (camera) => {
    await camera.settle();
    await camera.setScene({ distance: 0.15 });
    for await (const _ of camera.frames({ mode: "latest", count: 1 })) {
      assertFocusedAt(await camera.takePhoto(), 0.15);
    }
  }));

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
