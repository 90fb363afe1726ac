import assert from "node:assert/strict";
import { chromium } from "playwright-core";
import { programPath, testWith } from "../../support/environment.ts";
import { NEEDS_CHROMIUM } from "../browser/browsers.ts";
import { openServer, qrPicture, TINY, until } from "./servers.ts";
import { openSite } from "./sites.ts";

/** A page with the script tag, in a Chromium that keeps pages for the back button as a person's does. */
async function openApp({ isAllowed = true } = {}) {
  await using stack = new AsyncDisposableStack();
  const site = stack.use(await openSite());
  const options = { ...TINY, origins: isAllowed ? [site.origin] : [] };
  const server = stack.use(await openServer(options));
  site.pages["/"] = `<!doctype html><script src="${server.url}camera.js"></script><body><script>
    async function play() {
      const srcObject = await navigator.mediaDevices.getUserMedia({ video: true });
      const video = Object.assign(document.createElement("video"), { muted: true, srcObject });
      await document.body.appendChild(video).play();
      [globalThis.track] = srcObject.getTracks();
      globalThis.ended = new Promise((resolve) => track.onended = () => resolve("ended"));
      return video.videoWidth;
    }
    const attempt = () => play().catch(({ name, message }) => name + ": " + message);
    const cameras = async () =>
      (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "videoinput").length;
  </script>`;
  const browser = await chromium.launch({
    executablePath: programPath("chromium"),
    // Playwright can throw when a sandboxed frame moves to a process of its own.
    args: ["--disable-site-isolation-trials"],
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
  });
  stack.defer(() => browser.close());
  const page = await browser.newPage();
  await page.goto(site.url);
  const owned = stack.move();
  return { site, server, options, page, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

const loads = (src) =>
  new Promise((resolve) => {
    const image = Object.assign(document.body.appendChild(new Image()), { src });
    [image.onload, image.onerror] = [() => resolve(image.naturalWidth), () => resolve(0)];
  });

testWith(NEEDS_CHROMIUM, "an allowed page gets tracks, pictures and the controls", async () => {
  await using app = await openApp();
  const { page, server } = app;
  assert.equal(await page.evaluate("play()"), 320);
  assert.equal(await page.evaluate(loads, `${server.url}stream.mjpg`), 320);
  assert.equal(await page.evaluate(loads, `${server.url}snapshot.jpg`), 320);
  const status = await page.evaluate(async ([url, bytes]) => {
    const body = new Blob([Uint8Array.from(bytes)], { type: "image/png" });
    return (await fetch(`${url}scene`, { method: "PUT", body })).status;
  }, [server.url, [...await qrPicture("one")]]);
  assert.equal(status, 200);
  await page.goto(server.url);
  await page.waitForFunction("document.images[0].naturalWidth === 320");
  assert.equal(await page.textContent("pre"), `<script src="${server.url}camera.js"></script>`);
  await page.close();
  await server.untilIdle();
});

testWith(NEEDS_CHROMIUM, "a page that is not allowed is told so, and gets nothing", async () => {
  await using app = await openApp({ isAllowed: false });
  const { page, server, site } = app;
  assert.match(
    await page.evaluate("attempt()"),
    RegExp(`^NotAllowedError.*--allow-origin ${site.origin}`),
  );
  assert.equal(await page.evaluate("cameras()"), 0);
  let leases = 0;
  server.handset.lease = () => Promise.reject(leases++);
  await page.evaluate(async (url) => {
    const add = (tag, fields) =>
      new Promise((resolve) =>
        document.body.append(
          Object.assign(document.createElement(tag), { onload: resolve, onerror: resolve }, fields),
        )
      );
    const [src, change] = [`${url}snapshot.jpg`, {
      method: "POST",
      body: '{"lux":1}',
      mode: "no-cors",
    }];
    for (const referrerPolicy of ["", "no-referrer"]) {
      for (const tag of ["img", "video", "iframe"]) await add(tag, { referrerPolicy, src });
      await fetch(`${url}scene`, { ...change, referrerPolicy }).catch(() => {});
    }
    // As text, the form's field spells JSON.
    const form = `<form method=post enctype=text/plain action=${url}scene>
      <input name='{"lux":"' value='","lux":1}'></form><script>document.forms[0].submit()</script>`;
    await add("iframe", { sandbox: "allow-scripts allow-forms", srcdoc: form });
  }, server.url);
  await until(() => page.frames().length === 4 && page.frames().at(-1).url() !== "about:srcdoc");
  assert.deepEqual([leases, (await server.json("/scene")).lux], [0, 500]);
});

testWith(NEEDS_CHROMIUM, "tracks end when the server goes, and a new server is found", async () => {
  await using app = await openApp();
  const { page, server, options } = app;
  await page.evaluate("play()");
  await server[Symbol.asyncDispose]();
  assert.equal(await page.evaluate("ended"), "ended");
  assert.match(await page.evaluate("attempt()"), /^NotReadableError: camhal serve .* has gone/);
  assert.equal(await page.evaluate("cameras()"), 0);
  await using _again = await openServer({ ...options, port: Number(new URL(server.url).port) });
  assert.equal(await page.evaluate("attempt()"), 320);
});

testWith(
  NEEDS_CHROMIUM,
  "a page that the back button restores can open its camera again",
  async () => {
    await using app = await openApp();
    const { page, server, site } = app;
    await page.evaluate(`play().then(() => {
    onpagehide = () => track.stop();
    onpageshow = async ({ persisted }) =>
      fetch("/report", { method: "POST", body: JSON.stringify([persisted, await attempt()]) });
  })`);
    await page.goto(`${site.url}elsewhere`);
    await server.untilIdle();
    await page.evaluate("void setTimeout(() => history.back())");
    let report;
    site.report.then((given) => report = given);
    await until(() => report);
    assert.deepEqual(report, [true, 320]);
    assert.equal((await server.json("/tracks")).length, 1);
  },
);

testWith(NEEDS_CHROMIUM, "a runner may inject the script in place of the tag", async () => {
  await using app = await openApp();
  const { page, server, site } = app;
  await page.addInitScript((await server.call("/camera.js")).text);
  await page.goto(`${site.url}plain`);
  const label = await page.evaluate(async () =>
    (await navigator.mediaDevices.getUserMedia({ video: true })).getTracks()[0].label
  );
  assert.equal(label, "camera 0, facing back");
});
