import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chromium } from "playwright-core";
import sharp from "../../deps/sharp.ts";
import { runScript } from "../../mod.ts";
import { SMALL } from "../support/cameras.ts";
import { programPath, readTrace, scratchFolder, testWith } from "../support/environment.ts";
import { flatVideo, RED } from "../support/flat_video.ts";
import { pngOf } from "../support/images.ts";
import { assertAllNear } from "../support/numbers.ts";
import { deadline, openInspector } from "./inspectors.ts";

const NEEDS = { programs: ["chromium"] };

async function openPage(url) {
  const browser = await chromium.launch({ executablePath: programPath("chromium") });
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const [errors, hosts] = [[], new Set()];
  page.on("pageerror", (error) => errors.push(error));
  page.on("request", (request) => hosts.add(new URL(request.url()).host));
  await page.goto(url);
  return {
    page,
    errors,
    hosts,
    press: (name) => page.getByRole("button", { name, exact: true }).click(),
    lit: (chart, state) =>
      page.locator(`[data-chart="${chart}"] .active[data-state="${state}"]`).waitFor(),
    [Symbol.asyncDispose]: () => browser.close(),
  };
}

/** Reads the middle of the preview at each animation frame, until `holds` of it. */
async function untilPixels(page, holds) {
  for (const isInTime = deadline(); isInTime();) {
    const pixels = await page.locator("canvas").evaluate(async (canvas) => {
      await new Promise(requestAnimationFrame);
      return [...canvas.getContext("2d").getImageData(312, 240, 16, 1).data];
    });
    if (holds(pixels)) return pixels;
  }
}

/** What scrolls sideways, is cut off or is too small to read, and each control that hides the preview. */
const layoutFaults = (page) =>
  page.evaluate(async () => {
    // The diagrams are drawn again in the frame after the width changes.
    for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
    const all = (selector) => [...document.querySelectorAll(selector)];
    const isInSight = (element) => {
      const { left, right, top, bottom } = element.getBoundingClientRect();
      return [top + 2, bottom - 2].every((y) =>
        document.elementFromPoint((left + right) / 2, y) === element
      );
    };
    const scrolls = (element) =>
      element.scrollWidth > element.clientWidth &&
      (element.matches("html") || getComputedStyle(element).overflowX === "auto");
    const sticksOut = (element) => {
      const [own, panel] = [element, element.closest(".panel")]
        .map((one) => one.getBoundingClientRect());
      return own.left < panel.left || own.right > panel.right || own.bottom > panel.bottom;
    };
    const hidesPreview = (control) => {
      control.scrollIntoView({ block: "nearest" });
      return !isInSight(control) || !isInSight(document.querySelector("canvas"));
    };
    const controls = all(".controls :is(input, select, button)");
    return [
      ...all("html, main *").filter(scrolls).map(({ className }) => `${className} scrolls`),
      ...all(".panel svg text").filter(sticksOut).map((text) => `${text.textContent} is cut off`),
      ...all(".panel svg text").filter((text) => text.getScreenCTM().a < 0.7)
        .map((text) => `${text.textContent} is too small`),
      ...[...controls, ...controls.toReversed()].filter(hidesPreview)
        .map((control) => `${control.ariaLabel ?? control.textContent} hides the preview`),
    ];
  });

testWith(NEEDS, "the page previews, focuses, meters, shoots, and outlives faults", async () => {
  await using inspector = await openInspector();
  await using tab = await openPage(inspector.url);
  const { page, press, lit } = tab;

  const first = await untilPixels(page, ([, , , alpha]) => alpha > 0);
  await untilPixels(page, (pixels) => String(pixels) !== String(first));
  assert.equal(await page.locator(".histogram path").count(), 3);

  await page.locator("canvas").click();
  await lit("af", "FOCUSED_LOCKED");
  assert.equal(
    await page.locator('[data-chart="af"] .lit title').textContent(),
    "SCAN_DONE [focus is good]",
  );

  // A search lasts a few frames, which a busy browser may not draw, so this scrubs back to it.
  const track = page.getByRole("slider", { name: "Frame" });
  await lit("ae", "CONVERGED");
  const dimmedAt = Number(await track.getAttribute("aria-valuemax"));
  const bright = await inspector.untilFrame(({ index, readings }) =>
    index >= dimmedAt && readings.iso
  );
  await page.getByLabel("Light").fill("90");
  const search = await inspector.untilFrame(({ index, charts }) =>
    index > dimmedAt && charts.ae?.state === "on.SEARCHING"
  );
  const lightOf = ({ readings }) => readings.exposureMs * readings.iso;
  await inspector.untilFrame((frame) =>
    frame.index > search.index && lightOf(frame) > 4 * lightOf(bright)
  );
  await press("Pause");
  await page.getByLabel("Status").getByText("paused").waitFor();
  const stepsBack = async () => await track.getAttribute("aria-valuenow") - search.index;
  const isInTime = deadline();
  while (isInTime() && await stepsBack() > 0) await track.press("ArrowLeft");
  await lit("ae", "SEARCHING");
  await page.locator(".messages h2").getByText(`frame ${search.frameNumber} `).waitFor();
  assert.equal(await page.locator(".sequence").getByText("DECISION").count(), 3);

  await press("buffer");
  await page.locator(".timeline").getByRole("button", { name: "ERROR_BUFFER" }).click();
  await page.locator(".incident.error").getByText("ERROR_BUFFER").waitFor();
  assert.match(await page.locator(".mark.error").getAttribute("d"), /^M[\d.]+ 0V1$/);

  await press("disconnect");
  await page.locator(".timeline").getByRole("button", { name: "ERROR_DEVICE" }).waitFor();
  await lit("af", "PASSIVE_FOCUSED");
  await press("Take a still");
  const still = page.getByAltText("The last still");
  assert.equal(await still.evaluate((image) => image.decode().then(() => image.naturalWidth)), 640);

  const background = { r: 200, g: 0, b: 0 };
  const red = await sharp({ create: { width: 64, height: 48, channels: 3, background } }).png()
    .toBuffer();
  await page.evaluate((bytes) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], "red.png"));
    document.querySelector("main").dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, [...red]);
  await page.locator(".file.chosen").waitFor();
  await untilPixels(page, ([red, green]) => red > 2 * green);

  await page.getByLabel("Size").selectOption("has a width");
  await page.getByLabel("Width", { exact: true }).waitFor();
  await press("Pause");
  for (const [width, height] of [[360, 640], [390, 844], [844, 390], [768, 1024], [1400, 900]]) {
    await page.setViewportSize({ width, height });
    assert.deepEqual(await layoutFaults(page), [], `at ${width}x${height}`);
  }
  assert.deepEqual(tab.errors, []);
  assert.deepEqual([...tab.hosts].filter(Boolean), [new URL(inspector.url).host]);
});

testWith(NEEDS, "the page sizes, poses and moves the scene, and uploads to it", async () => {
  await using inspector = await openInspector();
  await using tab = await openPage(inspector.url);
  const { page } = tab;
  const untilScene = (holds) => inspector.until(({ live }) => holds(live.scene) && live.scene);
  const [subject, background] = ["Subject", "Background"]
    .map((name) => page.getByRole("group", { name }));
  const choose = (group, name, mimeType, bytes) =>
    group.locator("input").setInputFiles({ name, mimeType, buffer: Buffer.from(bytes) });

  await subject.getByRole("button", { name: "backlit" }).click();
  await untilScene(({ source }) => source === "backlit");
  await page.getByLabel("Size").selectOption("has a width");
  await choose(subject, "red.y4m", "", flatVideo([RED]));
  await untilPixels(page, ([red, green]) => red > 2 * green);
  await choose(background, "blue.png", "image/png", await pngOf(8, 6, () => [0, 0, 200]));
  const steps = { Width: 120, Down: 130, Yaw: 115, Pitch: 65, Rotation: 180, Right: 240 };
  for (const [label, step] of Object.entries(steps)) {
    await page.getByLabel(label, { exact: true }).fill(String(step));
  }
  await untilPixels(page, ([red, , blue]) => blue > 2 * red);
  await page.getByLabel("Roll").fill("40");
  await page.getByLabel("Approach").fill("130");
  const { width, pose, roll, approach } = await untilScene((scene) => scene.roll && scene.approach);
  assertAllNear(
    [width, pose.x, pose.y, pose.yaw, pose.pitch, pose.roll, roll, approach],
    [0.224, 0.6, 0.05, 30, -20, 90, 10, 0.05],
    0.001,
  );
  await page.locator(".timeline").getByText("0 / 0 / -10").waitFor();
  await tab.press("Stop and go back");
  await untilScene((scene) => scene.roll === 0 && scene.approach === 0);

  const markup = "<img src=x id=injected>";
  await choose(subject, "bad.y4m", "", `YUV4MPEG2 W2 H2 C${markup.replaceAll(" ", "/")}\n`);
  await page.getByRole("alert").getByText(/Cannot read scene upload/).waitFor();
  assert.equal(await page.locator("#injected").count(), 0);
  assert.deepEqual(tab.errors, []);
});

testWith(NEEDS, "a saved trace can be scrubbed, and markup in it stays text", async () => {
  using folder = scratchFolder();
  const script = folder.write("script.json", {
    streams: [{ id: 0, format: "YCBCR_420_888", width: 320, height: 240 }],
    steps: [{ capture: { count: 20 } }, { fault: { kind: "result" } }, { capture: { count: 2 } }],
  });
  const { tracePath } = await runScript(script, { ...SMALL, out: folder.path("out") });
  const markup = "<img src=x id=injected>";
  const lines = readTrace(tracePath).map((event) =>
    JSON.stringify({
      ...event,
      reason: markup,
      result: event.result && { ...event.result, [markup]: markup },
    })
  );
  await using inspector = await openInspector({ trace: folder.write("t.jsonl", lines.join("\n")) });
  await using tab = await openPage(inspector.url);
  const { page } = tab;

  await tab.lit("ae", "CONVERGED");
  await page.getByRole("button", { name: "ERROR_RESULT 20" }).click();
  await page.locator(".incident.error").getByText(markup).waitFor();
  await page.getByRole("cell", { name: markup }).first().waitFor();
  assert.equal(await page.locator("#injected, .controls").count(), 0);
  await page.getByRole("slider", { name: "Frame" }).press("Home");
  await page.locator(".messages h2").getByText("frame 0 ").waitFor();
  await page.setViewportSize({ width: 360, height: 640 });
  assert.deepEqual(await layoutFaults(page), []);
  assert.deepEqual(tab.errors, []);
});

testWith(NEEDS, "the Stately page passes the feed to the inspector that it embeds", async () => {
  const page = `<body><script>
    onmessage = ({ data }) => data.type === "@xstate.actor" && document.body.append(data.name + " ");
    parent.postMessage({ type: "@statelyai.connected" }, "*");
  </script>`;
  await using standIn = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(page, { headers: { "content-type": "text/html" } }),
  );
  const stately = new URL(`http://127.0.0.1:${standIn.addr.port}/`);
  await using inspector = await openInspector({ ...SMALL, stately });
  await inspector.send({ type: "pause" });
  await using tab = await openPage(`${inspector.url}stately`);
  await tab.page.frameLocator("iframe").getByText(/provider .* af /).waitFor();
  assert.deepEqual(tab.errors, []);
});
