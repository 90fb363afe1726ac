// What a page asks for becomes a request, and shows in its pixels.

import assert from "node:assert/strict";
import sharp from "../../../deps/sharp.ts";
import { smallProfile } from "../../support/cameras.ts";
import { testWith } from "../../support/environment.ts";
import { colourOf, decode } from "../../support/images.ts";
import { assertAllNear, assertNear, grid } from "../../support/numbers.ts";
import { pixelsOf } from "../../support/subjects.ts";
import { launchChromium, NEEDS_CHROMIUM, openPhone } from "./browsers.ts";

const ONE_CAMERA = { profiles: [smallProfile({ lens: { focalLengthMm: 8.8 } })] };
const UPRIGHT = { width: 400, height: 800 };

/** Red, green, blue and grey, in reading order. */
const QUARTERS = {
  width: 64,
  height: 64,
  data: Uint8Array.from(
    grid(
      { width: 64, height: 64 },
      (x, y) =>
        [[190, 60, 60], [60, 190, 60], [60, 60, 190], [128, 128, 128]][(y >> 5) * 2 + (x >> 5)]
          .concat(255),
    ).flat(),
  ),
};
const QUARTER_PATCHES = [[0.3, 0.3], [0.6, 0.3], [0.3, 0.6]].map((corner) => [...corner, 0.1, 0.1]);
const strongestOf = (rgb) => rgb.indexOf(Math.max(...rgb));

/** The page has `track` playing in `video`. */
function testPlaying(name, options, check) {
  testWith(NEEDS_CHROMIUM, name, async () => {
    await using browser = await launchChromium();
    await using opened = await openPhone(browser, { ...ONE_CAMERA, ...options });
    await opened.page.evaluate(async () => {
      globalThis.track = await tools.open();
      globalThis.video = await tools.play(track);
      globalThis.set = (settings) => track.applyConstraints({ advanced: [settings] });
      globalThis.after = async (count, patch) => {
        while (count-- > 0) await tools.look(video, [0, 0, 0.01, 0.01]);
        return await tools.look(video, patch);
      };
    });
    await check(opened);
  });
}

const photoOf = async (page, settings) =>
  Uint8Array.from(
    await page.evaluate(
      async (settings) => [...await (await new ImageCapture(track).takePhoto(settings)).bytes()],
      settings,
    ),
  );

testPlaying("a video, a scaled clone and a photo have the same colours, the right way up", {
  scene: QUARTERS,
}, async ({ page }) => {
  const { plain, scaled } = await page.evaluate(async (patches) => {
    const clone = track.clone();
    await clone.applyConstraints({ width: { exact: 201 }, height: { exact: 201 } });
    const colours = (video) => Array.fromAsync(patches, (patch) => tools.look(video, patch));
    await after(20);
    return { plain: await colours(video), scaled: await colours(await tools.play(clone)) };
  }, QUARTER_PATCHES);
  const photo = await decode(await photoOf(page));
  assert.deepEqual([plain[0].width, plain[0].height, scaled[0].width, scaled[0].height], [
    640,
    480,
    201,
    201,
  ]);
  QUARTER_PATCHES.forEach((patch, at) => {
    assert.equal(strongestOf(plain[at].rgb), at);
    assertAllNear(plain[at].rgb, colourOf(photo, patch), 4, `video ${at}`);
    assertAllNear(scaled[at].rgb, plain[at].rgb, 3, `clone ${at}`);
  });
});

testPlaying("an upright viewport gets upright portrait frames and photos, until it is turned", {
  scene: QUARTERS,
  viewport: UPRIGHT,
}, async ({ page }) => {
  const seen = (width) =>
    page.evaluate(async ([width, patches]) => {
      await tools.until(video, (frame) => frame.width === width);
      const frames = await Array.fromAsync(patches, (patch) => tools.look(video, patch));
      return { frames, settings: track.getSettings() };
    }, [width, QUARTER_PATCHES]);
  const check = ({ frames, settings }, size) => {
    assert.deepEqual(frames.map(({ rgb }) => strongestOf(rgb)), [0, 1, 2]);
    for (const { width, height } of [frames[0], settings]) assert.deepEqual([width, height], size);
  };
  check(await seen(480), [480, 640]);
  const photo = await decode(await sharp(await photoOf(page)).rotate().toBuffer());
  assert.deepEqual([
    photo.width,
    ...QUARTER_PATCHES.map((patch) => strongestOf(colourOf(photo, patch))),
  ], [480, 0, 1, 2]);
  await page.setViewportSize({ width: 800, height: 400 });
  check(await seen(640), [640, 480]);
});

testPlaying("zoom, exposure and white balance change the pixels", {
  scene: { source: pixelsOf(1, 1, () => 0), width: 0.1 },
}, async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const corner = [0, 0, 0.1, 0.1], beside = [0.62, 0.48, 0.04, 0.04];
    const usual = await after(15, beside),
      change = async (settings, patch = corner) => (await set(settings), after(14, patch));
    return {
      usual,
      zoomed: await change({ zoom: 3 }, beside),
      darker: await change({ zoom: 1, exposureCompensation: -1 }),
      short: await change({ exposureMode: "manual", exposureTime: 20, iso: 200 }),
      long: await change({ exposureTime: 80 }),
      sensitive: await change({ exposureTime: 20, iso: 800 }),
      forTungsten: await change({ whiteBalanceMode: "manual", colorTemperature: 2850 }),
      again: await change({
        exposureMode: "continuous",
        whiteBalanceMode: "continuous",
        exposureCompensation: 0,
      }),
    };
  });
  assert.ok(seen.usual.level > 100 && seen.zoomed.level < 30, "the square grows over the patch");
  assertNear((seen.darker.level / seen.usual.level) ** 2.2, 0.5, 0.08);
  assert.ok(seen.long.level > 1.7 * seen.short.level);
  assertNear(seen.sensitive.level, seen.long.level, 3);
  assert.ok(seen.forTungsten.rgb[2] > 1.5 * seen.forTungsten.rgb[0]);
  assertAllNear(seen.again.rgb, seen.usual.rgb, 6);
});

testPlaying(
  "manual exposure holds when the light goes, and the torch and a flash bring it back",
  {},
  async ({ page, phone }) => {
    const held = await page.evaluate(
      async () => (await after(15), await set({ exposureMode: "manual" }), await after(8)),
    );
    assert.ok(held.level > 90);
    await phone.setScene({ lux: 0, distance: 0.3 });
    assert.ok((await page.evaluate(() => after(25))).level < 8);
    await page.evaluate(() => set({ exposureMode: "continuous" }));
    const levels = await Array.fromAsync(["off", "flash"], async (fillLightMode) => {
      const photo = await decode(await photoOf(page, { fillLightMode, imageWidth: 320 }));
      assert.equal(photo.width, 320);
      return colourOf(photo)[1];
    });
    assert.ok(levels[1] > levels[0] + 40, String(levels));
    await page.evaluate(
      async () => (await set({ torch: true }),
        tools.until(video, ({ level }) => level > 80 && level < 160)),
    );
  },
);

testPlaying(
  "focus goes to a distance, or to a point of interest, once or for as long as it is asked",
  { scene: { distance: 0.3 } },
  async ({ page, phone }) => {
    const [sharp, blurred] = await page.evaluate(async () => [
      (await set({ focusMode: "manual", focusDistance: 0.3 }), await after(10)),
      (await set({ focusDistance: 50 }), await after(10)),
    ]);
    assert.ok(sharp.sharpness > 1.5 * blurred.sharpness);
    const focusOn = (settings, metres) =>
      page.evaluate(async ([settings, metres]) => {
        await set(settings);
        let run = 0;
        await tools.until(video, () =>
          (run = Math.abs(1 / track.getSettings().focusDistance - 1 / metres) < 0.35
            ? run + 1
            : 0) > 12);
      }, [settings, metres]);
    // The chart's branch is at half its distance, and its window at three times it.
    await focusOn({ focusMode: "continuous", pointsOfInterest: [{ x: 0.08, y: 0.12 }] }, 0.15);
    await focusOn({ focusMode: "single-shot", pointsOfInterest: [{ x: 0.88, y: 0.42 }] }, 0.9);
    await phone.setScene({ distance: 0.12 });
    await page.evaluate(() => after(30));
    await focusOn({}, 0.9);
    await focusOn({ focusMode: "continuous", pointsOfInterest: [] }, 0.12);
    // A search that waits behind a photo gives way to what is asked for after it.
    const held = await page.evaluate(async () => {
      const photo = new ImageCapture(track).takePhoto();
      await set({ focusMode: "single-shot" });
      await set({ focusMode: "manual", focusDistance: 50 });
      await photo;
      return await after(40);
    });
    assert.ok(held.sharpness < blurred.sharpness);
  },
);

testPlaying("a point of interest is in the upright frame", {
  scene: { source: pixelsOf(64, 64, (x, y) => x < 32 && y < 32 ? 40 : 200) },
  viewport: UPRIGHT,
}, async ({ page }) => {
  const levels = await page.evaluate(() =>
    Array.fromAsync([[0.25, 0.25], [0.75, 0.25], [0.25, 0.75]], async ([x, y]) => {
      await set({ pointsOfInterest: [{ x, y }] });
      return (await after(20, [x - 0.05, y - 0.05, 0.1, 0.1])).level;
    })
  );
  assertAllNear(levels, [118, 118, 118], 10);
});

testPlaying(
  "MediaRecorder, with sound, and WebRTC carry the picture",
  { scene: QUARTERS },
  async ({ page }) => {
    // With this leave, WebRTC gives addresses in place of names to look up.
    await page.context().grantPermissions(["camera"]);
    const [recorded, sent] = await page.evaluate(async (patch) => {
      const stream = await navigator.mediaDevices.getUserMedia({ video: true, audio: true });
      await after(10);
      const recorder = new MediaRecorder(stream);
      recorder.start();
      await after(20);
      recorder.stop();
      const { data } = await tools.once(recorder, "dataavailable");
      const replay = Object.assign(document.createElement("video"), {
        muted: true,
        loop: true,
        src: URL.createObjectURL(data),
      });
      await document.body.appendChild(replay).play();

      const [near, far] = [new RTCPeerConnection(), new RTCPeerConnection()];
      for (const [from, to] of [[near, far], [far, near]]) {
        from.onicecandidate = ({ candidate }) => to.addIceCandidate(candidate);
      }
      near.addTrack(track);
      await near.setLocalDescription();
      await far.setRemoteDescription(near.localDescription);
      await far.setLocalDescription();
      await near.setRemoteDescription(far.localDescription);
      return [
        { ...await tools.look(replay, patch), type: data.type },
        await tools.look(await tools.play(far.getReceivers()[0].track), patch),
      ];
    }, QUARTER_PATCHES[1]);
    const own = await page.evaluate((patch) => tools.look(video, patch), QUARTER_PATCHES[1]);
    assert.match(recorded.type, /opus/);
    assertAllNear(recorded.rgb, own.rgb, 12, "recorded");
    assertAllNear(sent.rgb, own.rgb, 12, "sent");
  },
);
