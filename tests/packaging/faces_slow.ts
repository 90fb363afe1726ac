// The face detector as the binary and the npm package hold it: bundled, with no npm package beside it.

import assert from "node:assert/strict";
import { join } from "node:path";
import sharp from "../../deps/sharp.ts";
import { FaceDetector } from "../../imaging/faces/face_detector.ts";
import { bundle } from "../../tools/packaging/bundle.ts";
import { ROOT, runProgram, scratchFolder, sharedPath, testWith } from "../support/environment.ts";

const ASTRONAUT = "samples/photos/astronaut.png";
const SIDE = 320;

let folder;
Deno.test.beforeAll(async () => {
  folder = scratchFolder();
  await bundle(folder.path("dist"), { faces: join(ROOT, "imaging/faces/face_detector.ts") });
  folder.write(
    "detect.js",
    `import { FaceDetector } from "./dist/faces.js";
     const detector = new FaceDetector();
     const picture = { rgb: Deno.readFileSync("picture.rgb"), width: ${SIDE}, height: ${SIDE} };
     console.log(await detector.detect(picture).then(JSON.stringify, String));
     await detector.close();`,
  );
});
Deno.test.afterAll(() => folder[Symbol.dispose]());

async function outputFor(rgb) {
  folder.write("picture.rgb", rgb);
  const args = ["run", "--no-prompt", "--cached-only", "--allow-read=.", "detect.js"];
  const options = { cwd: folder.path(), env: { DENO_DIR: folder.path("cache") } };
  const { code, stdout, stderr } = await runProgram(Deno.execPath(), args, options);
  assert.deepEqual([code, stderr], [0, ""]);
  return stdout;
}

testWith({ shared: [ASTRONAUT] }, "the bundled detector finds what the source finds", async () => {
  const rgb = await sharp(sharedPath(ASTRONAUT)).resize(SIDE).removeAlpha().raw().toBuffer();
  const detector = new FaceDetector();
  const faces = await detector.detect({ rgb, width: SIDE, height: SIDE });
  await detector.close();
  assert.equal(faces.length, 1);
  assert.deepEqual(JSON.parse(await outputFor(rgb)), faces);
});

Deno.test("the bundle names the licence of the network", () => {
  const text = Deno.readTextFileSync(folder.path("dist/THIRD_PARTY_LICENSES"));
  assert.match(text, /@mediapipe\/face_detection\s+Apache/);
});

Deno.test("a damaged file of the detector gives one error, and prints nothing", async () => {
  const black = new Uint8Array(SIDE * SIDE * 3);
  const files = [
    "imaging/workers/kernels.wasm",
    "packages/@mediapipe/face_detection/face_detection_full_range.tflite",
  ];
  for (const file of files) {
    const whole = Deno.readFileSync(folder.path(`dist/${file}`));
    folder.write(`dist/${file}`, whole.subarray(0, 1000));
    assert.match(await outputFor(black), /^HalError: Cannot detect faces: .+\n$/, file);
    folder.write(`dist/${file}`, whole);
  }
  assert.equal(await outputFor(black), "[]\n");
});
