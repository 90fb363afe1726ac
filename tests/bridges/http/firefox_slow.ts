import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import "../../../deps/jsqr.ts";
import { SMALL } from "../../support/cameras.ts";
import { testWith } from "../../support/environment.ts";
import { openServer, qrPicture } from "./servers.ts";
import { openSite, startFirefox } from "./sites.ts";

/** It runs in the page. */
async function scan(camhal, secondCode, seen) {
  const post = (path, body) => fetch(camhal + path, { method: "POST", body });
  const openTracks = async () => (await (await fetch(`${camhal}tracks`)).json()).length;
  const stream = await navigator.mediaDevices.getUserMedia({
    video: { facingMode: "environment", width: 640, height: 480 },
    audio: true,
  });
  const [track] = stream.getVideoTracks(), video = document.createElement("video");
  await Object.assign(document.body.appendChild(video), { muted: true, srcObject: stream }).play();
  async function until(what, holds) {
    for (let frames = 0; frames < 300; frames++) {
      await new Promise((resolve) => video.requestVideoFrameCallback(resolve));
      const { videoWidth: width, videoHeight: height } = video;
      const context = new OffscreenCanvas(width, height).getContext("2d");
      context.drawImage(video, 0, 0);
      const { data } = context.getImageData(0, 0, width, height);
      const level = data.reduce((sum, value, at) => at % 4 === 1 ? sum + value : sum, 0) /
        (width * height);
      const read = () => globalThis.jsQR(data, width, height)?.data;
      if (holds({ width, height, level, read })) return seen.push(`${what} at ${width}x${height}`);
    }
    throw new Error(`never saw ${what}`);
  }
  seen.push(stream.getTracks().map(({ kind, label }) => `${kind}: ${label}`).sort().join("; "));
  await until("the first code", ({ read }) => read() === "first");
  await post("scene", Uint8Array.from(secondCode));
  await until("the second code", ({ read }) => read() === "second");

  const recorder = new MediaRecorder(new MediaStream([track]));
  const recorded = new Promise((resolve) => recorder.ondataavailable = resolve);
  recorder.start();
  await post("scene", JSON.stringify({ lux: 0.001, distance: 0.3 }));
  await until("the dark", ({ level, read }) => level < 30 && read() === undefined);
  await track.applyConstraints({ advanced: [{ torch: true }] });
  await until("it by the torch", ({ read }) => read() === "second");
  recorder.stop();
  seen.push(`recorded: ${(await recorded).data.size > 1000}`);

  await track.applyConstraints({ width: 320, height: 240 });
  await until("a smaller frame", ({ width }) => width === 320);
  const capture = new ImageCapture(track), grabbed = await capture.grabFrame();
  const photo = await createImageBitmap(await capture.takePhoto());
  seen.push(`grabbed ${grabbed.width}x${grabbed.height}, photo ${photo.width}x${photo.height}`);
  track.enabled = false;
  await until("black", ({ level }) => level < 1);

  const picture = Object.assign(new Image(), { src: `${camhal}stream.mjpg?size=320x240` });
  await new Promise((resolve, reject) =>
    Object.assign(picture, { onload: resolve, onerror: reject })
  );
  seen.push(`MJPEG ${picture.naturalWidth} wide, ${await openTracks()} track`);
  for (const one of stream.getTracks()) one.stop();
  while (await openTracks() > 0);
  seen.push(track.readyState);
}

testWith(
  { programs: ["firefox-esr", "timeout"] },
  "in Firefox, a page with the script tag reads codes, lights the torch and takes a photo",
  async () => {
    await using site = await openSite();
    const scene = { source: await qrPicture("first"), fit: "contain" };
    await using server = await openServer({ ...SMALL, scene, origins: [site.origin] });
    const given = JSON.stringify([server.url, [...await qrPicture("second")]]);
    site.pages["/jsqr.js"] = readFileSync(fileURLToPath(import.meta.resolve("npm:jsqr@1.4.0")));
    site.pages["/"] = `<!doctype html>
      <script src="${server.url}camera.js"></script><script src="/jsqr.js"></script>
      <body><script>
        const seen = [];
        const report = () => fetch("/report", { method: "POST", body: JSON.stringify(seen) });
        onerror = (message) => report(seen.push(message));
        (${scan})(...${given}, seen).catch((error) => seen.push(String(error))).then(report);
      </script>`;
    await using firefox = startFirefox(site.url);
    assert.deepEqual(await Promise.race([site.report, firefox.closed]), [
      "audio: Default; video: camera 0, facing back",
      "the first code at 640x480",
      "the second code at 640x480",
      "the dark at 640x480",
      "it by the torch at 640x480",
      "recorded: true",
      "a smaller frame at 320x240",
      "grabbed 320x240, photo 640x480",
      "black at 320x240",
      "MJPEG 320 wide, 1 track",
      "ended",
    ]);
  },
);
