// Chromium on a page that allows nothing, with a phone attached or with Chromium's own fake camera.

import { chromium } from "playwright-core";
import { attachCamera } from "../../../bridges/browser/mod.ts";
import { smallDevice } from "../../support/cameras.ts";
import { programPath } from "../../support/environment.ts";

export const NEEDS_CHROMIUM = { programs: ["chromium"] };
export const SITE = "https://app.test";

const POLICY =
  "default-src 'none'; frame-src https:; media-src blob:; require-trusted-types-for 'script'";

export async function launchChromium(args = []) {
  // WebRTC then works on a machine with no network.
  const local = [
    "--allow-loopback-in-peer-connection",
  ];
  const browser = await chromium.launch({
    executablePath: programPath("chromium"),
    args: [...local, ...args],
  });
  return Object.assign(browser, { [Symbol.asyncDispose]: () => browser.close() });
}

/** What tests call in a page, on `globalThis`. */
function pageTools() {
  const open = async (video = true) =>
    (await navigator.mediaDevices.getUserMedia({ video })).getVideoTracks()[0];
  const nameOf = (promise) => promise.then(() => "resolved", ({ name }) => name);
  const once = (target, type) =>
    new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
  async function play(track) {
    const video = Object.assign(document.createElement("video"), {
      muted: true,
      srcObject: new MediaStream([track]),
    });
    await document.body.appendChild(video).play();
    return video;
  }
  /** Of the next frame: its size, mean colour and sharpness in a patch, given in shares of its sides. */
  async function look(video, [left, top, across, down] = [0, 0, 1, 1]) {
    await new Promise((resolve) => video.requestVideoFrameCallback(resolve));
    const { videoWidth: width, videoHeight: height } = video;
    const context = new OffscreenCanvas(width, height).getContext("2d", {
      willReadFrequently: true,
    });
    context.drawImage(video, 0, 0);
    const { data } = context.getImageData(
      left * width,
      top * height,
      across * width,
      down * height,
    );
    const [rgb, count] = [[0, 0, 0], data.length / 4];
    let steps = 0;
    for (let at = 0; at < data.length; at += 4) {
      for (let channel = 0; channel < 3; channel++) rgb[channel] += data[at + channel] / count;
      if (at > 0) steps += (data[at + 1] - data[at - 3]) ** 2 / count;
    }
    return { width, height, rgb, level: rgb[1], sharpness: Math.sqrt(steps) };
  }
  /** The first frame of which `holds`. */
  async function until(video, holds, patch) {
    let seen;
    for (let frames = 0; frames < 300; frames++) {
      if (holds(seen = await look(video, patch))) return seen;
    }
    throw new Error(`never came: ${holds}; the last was ${JSON.stringify(seen)}`);
  }
  Object.assign(globalThis, { tools: { open, nameOf, once, play, look, until } });
}

/** Every address under .test is a page with a strict policy. `?frame=URL` puts that in a frame, with `&allow=`. */
export async function newContext(browser, options) {
  const context = await browser.newContext(options);
  await context.addInitScript(pageTools);
  await context.route(/^https?:\/\/\w+\.test\//, (route) => {
    const { frame, allow = "" } = Object.fromEntries(new URL(route.request().url()).searchParams);
    return route.fulfill({
      contentType: "text/html",
      headers: { "content-security-policy": POLICY },
      body: `<!doctype html><body>${
        frame ? `<iframe src="${frame}" allow="${allow}"></iframe>` : ""
      }`,
    });
  });
  return context;
}

/** A small phone on the virtual clock. Disposing of it fails if the page logged or threw an error. */
export async function openPhone(
  browser,
  { viewport, url = SITE, device = "wide-lens", ...options } = {},
) {
  const context = await newContext(browser, viewport && { viewport });
  const phone = await attachCamera(context, {
    ...smallDevice(device),
    clock: "virtual",
    ...options,
  });
  const [page, errors] = [await context.newPage(), []];
  page.on("pageerror", (error) => errors.push(error));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(url);
  return {
    context,
    phone,
    page,
    errors,
    async [Symbol.asyncDispose]() {
      await phone.close();
      await context.close();
      if (errors.length > 0) throw new Error(`the page had errors: ${errors.join("; ")}`);
    },
  };
}
