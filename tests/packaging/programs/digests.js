// Prints a hash of all that each configuration gives. Its arguments are the module, a folder of inputs,
// and JSON that may set the `size` and `count` of the frames, and the `names` to run.

import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const [specifier, inputs, choices = "{}"] = process.argv.slice(2);
const { size = { width: 640, height: 480 }, count = 15, names } = JSON.parse(choices);
const { Camera } = await import(specifier);
const input = (name) => join(inputs, name);
const outputs = mkdtempSync(join(inputs, "out-"));

const photos = (...formats) => async (camera, add) => {
  for (const format of formats) {
    const photo = await camera.takePhoto(format === "dng" ? { format } : { format, size });
    add(photo.bytes, photo.metadata);
  }
};
const recording = (name) => async (camera, add) => {
  await camera.record(join(outputs, name), { seconds: 0.3 });
  add(readFileSync(join(outputs, name)));
};

const CONFIGURATIONS = {
  photos: [{ seed: 7 }, photos("jpeg", "png", "dng")],
  "dim, flickering and shaken": [
    { scene: { lux: 8, kelvin: 2850, flicker: 50, motion: { shake: 0.3, pan: 2, roll: 3 } } },
    recording("a.y4m"),
  ],
  "a near subject, posed": [{
    camera: "0",
    scene: { source: input("a.png"), width: 0.1, distance: 0.2, pose: { yaw: 30, roll: 10 } },
    controls: { zoom: 1.7, flash: "torch" },
  }, async (camera, add) => add(await camera.focusAt({ x: 0.5, y: 0.5 }))],
  "backlit, in sepia": [{
    scene: { source: "backlit" },
    controls: { metadata: { "android.control.effectMode": "SEPIA" } },
  }],
  "a logical camera": [{ profile: "multi-camera", camera: "0", controls: { zoom: 2.5 } }],
  infrared: [{ profile: "near-infrared", camera: "0", scene: { kelvin: 3000 } }],
  "a stored profile": [{ profile: input("profile.json"), camera: undefined, size: undefined }],
  "a phone": [{ profile: input("phone.txt"), camera: "0" }],
  "a DNG": [{ sensor: input("frame.dng"), camera: "0", size: undefined }],
  "a video": [{ scene: { source: input("a.mp4") } }, recording("a.mp4")],
  "a folder": [{ scene: { source: input("pictures") } }],
  "half floats": [{ scene: { source: input("a.exr") } }],
  faces: [{
    scene: { source: input("face.png") },
    controls: { metadata: { "android.statistics.faceDetectMode": "FULL" } },
  }, async (camera) => {
    const faces = (await camera.settle()).get("android.statistics.faceScores");
    if (faces.length !== 1) throw new Error(`${faces.length} faces were found`);
  }],
};

for (const name of names ?? Object.keys(CONFIGURATIONS)) {
  const [options, more] = CONFIGURATIONS[name];
  const paths = [options.profile, options.scene?.source].filter((path) => path?.startsWith(inputs));
  if (!paths.every(existsSync)) continue;
  const hash = createHash("sha256");
  const add = (...parts) => {
    for (const part of parts) hash.update(ArrayBuffer.isView(part) ? part : JSON.stringify(part));
  };
  const camera = await Camera.open({
    camera: "1",
    size,
    hardware: false,
    onNotice() {},
    ...options,
  });
  for await (const frame of camera.frames({ count })) add(frame.toPacked(), frame.metadata);
  await more?.(camera, add);
  await camera.close();
  console.log(name, hash.digest("hex"));
}
rmSync(outputs, { recursive: true });
