// The test's side: devices, faults, permission, and pages that come and go.

import assert from "node:assert/strict";
import { attachCamera } from "../../../bridges/browser/mod.ts";
import { processHeap } from "../../../hal/buffers/heap.ts";
import { Camera } from "../../../mod.ts";
import { SMALL } from "../../support/cameras.ts";
import { sharedPath, testWith } from "../../support/environment.ts";
import { launchChromium, NEEDS_CHROMIUM, newContext, openPhone, SITE } from "./browsers.ts";

function testPhone(name, options, check, needs = {}) {
  testWith({ ...NEEDS_CHROMIUM, ...needs }, name, async () => {
    await using browser = await launchChromium();
    await using opened = await openPhone(browser, options);
    await check({ ...opened, browser });
  });
}

const labels = (page) =>
  page.evaluate(async () =>
    (await navigator.mediaDevices.enumerateDevices()).flatMap(({ kind, label }) =>
      kind === "videoinput" ? label : []
    )
  );
const outcomeOf = (page, video) => page.evaluate((video) => tools.nameOf(tools.open(video)), video);
const openCameras = async (phone) => (await phone.openTracks()).map(({ camera }) => camera);

/** Starts a track in `globalThis.track`, and gives a frame of it. */
const play = (page, video) =>
  page.evaluate(async (video) => {
    globalThis.track = await tools.open(video);
    globalThis.ended = tools.once(track, "ended").then(() => track.readyState);
    return tools.look(globalThis.video = await tools.play(track));
  }, video);

/** Each turn asks the browser something, so that its events come in. */
async function untilNoTracks(phone, context) {
  for (let turns = 0; (await openCameras(phone)).length > 0; turns++) {
    assert.ok(turns < 2000, "a track stayed open");
    await context.cookies();
  }
}

testPhone(
  "cameras are listed last first, `environment` finds the wide lens, and one opens at a time",
  {},
  async ({ page, phone }) => {
    assert.deepEqual(await labels(page), [
      "camera 2, facing back",
      "camera 1, facing front",
      "camera 0, facing back",
    ]);
    await play(page, { facingMode: "environment" });
    const [{ camera, origin, settings }] = await phone.openTracks();
    assert.deepEqual([camera, origin, settings.facingMode], ["2", SITE, "environment"]);
    assert.deepEqual(
      await page.evaluate(
        () => [track.getCapabilities().focusMode, "torch" in track.getCapabilities()],
      ),
      [["manual"], false],
    );
    assert.equal(await outcomeOf(page, { facingMode: "user" }), "NotReadableError");
    assert.equal(
      await page.evaluate(
        async () => (track.stop(), (await tools.open({ facingMode: "user" })).label),
      ),
      "camera 1, facing front",
    );
    assert.deepEqual(await openCameras(phone), ["1"]);
  },
);

testPhone(
  "a camera stays open until its last clone stops, and one that another program has is busy",
  SMALL,
  async ({ page, phone }) => {
    await play(page);
    await page.evaluate(() =>
      void ([globalThis.copy] = video.srcObject.clone().getTracks(), track.stop())
    );
    await page.evaluate(async () => tools.look(await tools.play(copy)));
    assert.deepEqual(await openCameras(phone), ["0"]);
    await page.evaluate(() => copy.stop());
    assert.deepEqual(await openCameras(phone), []);
    await using _rival = await Camera.open({ provider: phone.provider });
    assert.equal(await outcomeOf(page), "NotReadableError");
  },
);

testPhone(
  "an unplug ends the track and changes the devices, and a replug brings them back",
  SMALL,
  async ({ page, phone }) => {
    await play(page);
    const changing = async (change) => {
      await page.evaluate(() =>
        void (globalThis.changed = tools.once(navigator.mediaDevices, "devicechange"))
      );
      await change();
      await page.evaluate(() => changed);
    };
    await changing(() => phone.injectFault({ kind: "disconnect" }));
    assert.equal(await page.evaluate(() => ended), "ended");
    assert.deepEqual([await labels(page), await outcomeOf(page), await openCameras(phone)], [
      [],
      "NotFoundError",
      [],
    ]);
    await changing(() => phone.provider.setDeviceStatus("0", "PRESENT"));
    assert.equal((await play(page)).width, 640);
  },
);

testPhone(
  "a lost frame is passed over, and a device error ends the track but leaves the camera",
  SMALL,
  async ({ page, phone }) => {
    await assert.rejects(phone.injectFault({ kind: "device" }), /no camera is open/);
    await play(page);
    await assert.rejects(phone.injectFault({ kind: "unplug" }), /unknown fault "unplug"/);
    await phone.injectFault({ kind: "buffer" });
    await page.evaluate(async () => {
      for (let frames = 0; frames < 20; frames++) await tools.look(video);
    });
    await phone.injectFault({ kind: "device" });
    assert.equal(await page.evaluate(() => ended), "ended");
    assert.equal((await play(page)).width, 640);
  },
);

testPhone(
  "a stalled camera can still be stopped, resized or closed",
  SMALL,
  async ({ page, phone }) => {
    await play(page);
    await phone.injectFault({ kind: "stall" });
    await page.evaluate(() => void track.applyConstraints({ width: 320 }).catch(() => {}));
    await page.evaluate(() => track.stop());
    assert.deepEqual(await openCameras(phone), []);
    assert.equal((await play(page)).width, 640);
  },
);

testPhone(
  "taking permission away ends tracks and hides labels, and a prompt is granted on asking",
  SMALL,
  async ({ page, phone }) => {
    const state = () =>
      page.evaluate(async () => (await navigator.permissions.query({ name: "camera" })).state);
    await play(page);
    await phone.setPermission("denied");
    assert.equal(await page.evaluate(() => ended), "ended");
    assert.deepEqual([await state(), await labels(page), await outcomeOf(page)], [
      "denied",
      [""],
      "NotAllowedError",
    ]);
    await phone.setPermission("prompt");
    assert.deepEqual([await state(), await labels(page), await outcomeOf(page)], [
      "prompt",
      [""],
      "resolved",
    ]);
    assert.deepEqual([await state(), await labels(page)], ["granted", ["camera 0, facing back"]]);
    await assert.rejects(phone.setPermission("blocked"), /granted, denied, prompt, not "blocked"/);
  },
);

testPhone(
  "a page's tracks last through a change of address, and go with its document",
  SMALL,
  async ({ context, page, phone }) => {
    await play(page);
    await page.evaluate(() => history.pushState(null, "", "/next"));
    await page.evaluate(async () => {
      for (let frames = 0; frames < 10; frames++) await tools.look(video);
    });
    assert.deepEqual(await openCameras(phone), ["0"]);
    for (
      const leave of [
        () => page.reload(),
        () => page.goto("https://other.test"),
        () => page.goto("http://insecure.test"),
      ]
    ) {
      await leave();
      await untilNoTracks(phone, context);
      if (page.url().startsWith("https")) await play(page);
    }
    assert.equal(await page.evaluate(() => navigator.mediaDevices), undefined);
    await page.goto(SITE);
    await play(page);
    await page.close();
    await untilNoTracks(phone, context);
  },
);

testPhone(
  "a frame from another site has the camera only if it is allowed, and loses it when removed",
  SMALL,
  async ({ context, page, phone, errors }) => {
    await page.goto(`${SITE}/?frame=https://widget.test/`);
    assert.equal(await outcomeOf(page.frames()[1]), "NotAllowedError");
    await page.goto(`${SITE}/?frame=${SITE}/inner`);
    assert.equal((await play(page.frames()[1])).width, 640);
    await page.goto(`${SITE}/?frame=https://widget.test/&allow=camera`);
    await Promise.all([play(page.frames()[1]), play(page)]);
    assert.deepEqual((await phone.openTracks()).map(({ origin }) => origin).sort(), [
      SITE,
      "https://widget.test",
    ]);
    await page.evaluate(() => (track.stop(), document.querySelector("iframe").remove()));
    await untilNoTracks(phone, context);
    assert.deepEqual(errors, []);
  },
);

testPhone(
  "the viewport says how the phone is held: in a foreign frame, a rewritten page, and whatever the scene says",
  { ...SMALL, viewport: { width: 400, height: 800 } },
  async ({ page, phone }) => {
    const saved = phone.provider.getScene();
    await page.goto(`${SITE}/?frame=https://widget.test/&allow=camera`);
    assert.equal((await play(page.frames()[1])).width, 480);
    await phone.setScene(saved);
    assert.equal(phone.provider.getScene().turn, 90);
    await page.evaluate(() => (document.open(), document.close()));
    await play(page);
    await page.setViewportSize({ width: 800, height: 400 });
    await page.evaluate(() => tools.until(video, ({ width }) => width === 640));
  },
);

testPhone(
  "a page that hangs neither slows the camera nor grows it, and then gets the present",
  SMALL,
  async ({ context, page, phone }) => {
    const other = await context.newPage();
    await other.goto("https://other.test");
    await play(other);
    await play(page);
    const debug = await context.newCDPSession(other);
    await debug.send("Debugger.enable");
    const paused = new Promise((resolve) => debug.once("Debugger.paused", resolve));
    await debug.send("Debugger.pause");
    await paused;
    const watch = (count) =>
      page.evaluate(async (count) => {
        while (count-- > 0) await tools.look(video, [0, 0, 0.1, 0.1]);
      }, count);
    await watch(20);
    const before = processHeap().bytesInUse;
    await watch(60);
    assert.ok(processHeap().bytesInUse < before + 12 * 640 * 480 * 1.5);
    await phone.setScene({ lux: 0 });
    await page.evaluate(() => tools.until(video, ({ level }) => level < 30));
    await debug.send("Debugger.resume");
    const levels = await other.evaluate(() =>
      Array.fromAsync({ length: 4 }, async () => (await tools.look(video)).level)
    );
    assert.ok(levels[3] < 60, String(levels));
  },
);

testPhone(
  "two contexts have a phone each",
  { ...SMALL, scene: { lux: 0 } },
  async ({ browser, page, phone }) => {
    await using other = await openPhone(browser, SMALL);
    const [dark, lit] = await Promise.all([play(page), play(other.page)]);
    assert.ok(dark.level < 20 && lit.level > 60);
    await other.phone.setPermission("denied");
    assert.deepEqual(await openCameras(phone), ["0"]);
  },
);

testPhone("a real phone's dump gives its cameras", {
  profiles: undefined,
  profile: sharedPath("samples/dumpsys/redmi_k30_idle.txt"),
}, async ({ page }) => {
  assert.ok((await labels(page)).at(-1) === "camera 0, facing back");
  for (const facingMode of ["environment", "user"]) {
    await play(page, { facingMode: { exact: facingMode }, width: 320, height: 240 });
    await page.evaluate(async () => {
      await tools.until(video, ({ level, width }) => level > 80 && width === 320);
      const { zoom, exposureMode, whiteBalanceMode, focusMode } = track.getCapabilities();
      const advanced = Object.entries({ exposureMode, whiteBalanceMode, focusMode }).map((
        [name, modes],
      ) => ({ [name]: modes[0] }));
      await track.applyConstraints({
        advanced: [...advanced, { zoom: zoom.max }, { pointsOfInterest: [{ x: 1, y: 1 }] }],
      });
      for (let frames = 0; frames < 10; frames++) await tools.look(video);
      track.stop();
    });
  }
}, { shared: ["samples/dumpsys/redmi_k30_idle.txt"] });

testWith(
  NEEDS_CHROMIUM,
  "a phone attaches to a page that is open, leaves no file behind, and can be followed by another",
  async () => {
    await using browser = await launchChromium();
    const page = await (await newContext(browser)).newPage();
    await page.goto(SITE);
    await assert.rejects(attachCamera(browser), /takes a Playwright context or page/);
    await assert.rejects(attachCamera(page, { scene: "missing.png" }), /missing.png/);
    const readFrameFile = () =>
      page.evaluate(() => {
        const { input } = Object.getOwnPropertySymbols(globalThis).map((key) => globalThis[key])
          .findLast((one) => one?.input);
        return tools.nameOf(input.files[0].slice(0, 8).arrayBuffer());
      });
    for (const lux of [500, 0]) {
      const phone = await attachCamera(page, { ...SMALL, scene: { lux } });
      assert.equal((await play(page)).level > 40, lux > 0);

      await phone.close();
      assert.equal(await page.evaluate(() => ended), "ended");
      assert.deepEqual([await labels(page), await readFrameFile()], [[], "NotFoundError"]);
      await assert.rejects(phone.setScene({}), /the phone is closed/);
    }
    const phone = await attachCamera(page, SMALL);
    await page.reload();
    await play(page);
    await page.close();
    await assert.rejects(phone.setScene({}), /the phone is closed/);
  },
);

testPhone(
  "a browser that cannot read the frame file still gets frames, with a notice",
  SMALL,
  async ({ page }) => {
    const [warnings, { warn }] = [[], console];
    using restoring = new DisposableStack();
    restoring.defer(() => void (console.warn = warn));
    console.warn = (text) => warnings.push(text);
    await page.evaluate(() => void (Blob.prototype.stream = () => new ReadableStream()));
    assert.ok((await play(page, { width: 320 })).level > 60);
    assert.match(warnings.join(), /frames reach it slowly/);
  },
);

testWith(NEEDS_CHROMIUM, "frames keep coming while the page collects garbage", async () => {
  await using browser = await launchChromium(["--js-flags=--expose-gc"]);
  await using opened = await openPhone(browser, SMALL);
  await play(opened.page);
  await opened.page.evaluate(() => {
    setInterval(() => gc({ type: "major", execution: "async" }), 4);
    globalThis.frameCount = 0;
    (async () => {
      for (;; frameCount++) await tools.look(video, [0, 0, 0.1, 0.1]);
    })();
  });
  await opened.page.waitForFunction(() => frameCount >= 30, null, { timeout: 60_000 });
});
