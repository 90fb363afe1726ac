import assert from "node:assert/strict";
import { join } from "node:path";
import sharp from "../../../deps/sharp.ts";
import { FACE_PICTURE_SIZE, FaceDetector } from "../../../imaging/faces/face_detector.ts";
import { FaceTracks } from "../../../imaging/faces/face_tracks.ts";
import { overlap } from "../../../imaging/faces/overlap.ts";
import { Camera } from "../../../mod.ts";
import {
  ROOT,
  runProgram,
  scratchFolder,
  sharedPath,
  testWith,
} from "../../support/environment.ts";
import { assertNear, range } from "../../support/numbers.ts";

const [WIDTH, HEIGHT] = [FACE_PICTURE_SIZE, FACE_PICTURE_SIZE * 3 / 4];
const ASTRONAUT = "samples/photos/astronaut.png";
const FACELESS = ["samples/photos/chelsea.png", "samples/photos/coffee.png"];
/** Model-labelled, in pixels of the photo. */
const FACE = {
  box: { x: 178, y: 70, width: 94, height: 105 },
  leftEye: { x: 247, y: 104 },
  rightEye: { x: 203, y: 101 },
  mouth: { x: 224, y: 146 },
};
const view = (left, top, width) => ({ left, top, width, height: width * 3 / 4 });
const VIEWS = { "1x": view(0, 0, 512), "2x": view(96, 20, 256), "4x": view(160, 72, 128) };

const detector = new FaceDetector();
Deno.test.afterAll(() => detector.close());

const flat = (width = WIDTH, height = HEIGHT) => ({
  rgb: new Uint8Array(width * height * 3).fill(118),
  width,
  height,
});

async function pictureOf(image) {
  const rgb = await image.resize(WIDTH, HEIGHT).removeAlpha().raw().toBuffer();
  return { rgb: new Uint8Array(rgb), width: WIDTH, height: HEIGHT };
}

const astronaut = (area) => sharp(sharedPath(ASTRONAUT)).extract(area);

async function changed(image, change) {
  const picture = await pictureOf(image);
  return { ...picture, rgb: new Uint8Array(Uint8ClampedArray.from(picture.rgb, change)) };
}

function noise(amplitude, state = 1) {
  return (value) => value + amplitude * ((state = state * 48271 % 2147483647) / 2 ** 30 - 1);
}

const CONDITIONS = {
  "as it is": pictureOf,
  "2 stops under": (image) => changed(image, (value) => value * 2 ** (-2 / 2.2)),
  "1.5 stops over": (image) => changed(image, (value) => value * 2 ** (1.5 / 2.2)),
  "blurred": (image) => pictureOf(image.blur(1.5)),
  "noisy": (image) => changed(image, noise(25)),
  "in grey": (image) => pictureOf(image.modulate({ saturation: 0 })),
};

function assertIsHerFace(face, { left, top, width }, label) {
  const scale = width / WIDTH;
  const inPhoto = ({ x, y }) => ({ x: left + x * scale, y: top + y * scale });
  const { box, score } = face;
  const photoBox = { ...inPhoto(box), width: box.width * scale, height: box.height * scale };
  assert.ok(overlap(photoBox, FACE.box) > 0.75, `${label}: ${JSON.stringify(photoBox)}`);
  assert.ok(box.x >= 0 && box.x + box.width <= WIDTH && box.y >= 0 && box.y + box.height <= HEIGHT);
  assert.ok(Number.isInteger(score) && score >= 1 && score <= 100);
  for (const name of ["leftEye", "rightEye", "mouth"]) {
    const { x, y } = inPhoto(face[name]);
    assert.ok(Math.hypot(x - FACE[name].x, y - FACE[name].y) < 6, `${label}: ${name} ${x},${y}`);
  }
}

for (const [zoom, area] of Object.entries(VIEWS)) {
  testWith(
    { shared: [ASTRONAUT] },
    `a face is found at ${zoom}, also in a poor picture`,
    async () => {
      for (const [label, spoil] of Object.entries(CONDITIONS)) {
        const faces = await detector.detect(await spoil(astronaut(area)));
        assert.equal(faces.length, 1, label);
        assertIsHerFace(faces[0], area, label);
      }
    },
  );
}

testWith(
  { shared: [ASTRONAUT] },
  "a head that the frame cuts is found, and the suit is no face",
  async () => {
    const area = view(0, 80, 512);
    const faces = await detector.detect(await pictureOf(astronaut(area)));
    assert.deepEqual(faces.map(({ box }) => box.y), [0]);
    assertIsHerFace(faces[0], area, "cut");
    assert.deepEqual(await detector.detect(await pictureOf(astronaut(view(0, 200, 400)))), []);
  },
);

testWith({ shared: [ASTRONAUT] }, "two faces come best first", async () => {
  const half = () => astronaut({ left: 125, top: 0, width: 200, height: 300 });
  const halves = [await half().blur(2).toBuffer(), await half().toBuffer()];
  const both = await sharp(halves, { join: { across: 2 } }).png().toBuffer();
  const faces = await detector.detect(await pictureOf(sharp(both)));
  assert.deepEqual(faces.map(({ box }) => box.x > WIDTH / 2).sort(), [false, true]);
  assert.ok(faces[0].score >= faces[1].score);
});

testWith({ shared: [ASTRONAUT] }, "all twenty faces of 6% of the width are found", async () => {
  const tile = await astronaut({ left: 70, top: 0, width: 312, height: 292 }).toBuffer();
  const group = await sharp(new Array(20).fill(tile), { join: { across: 5 } }).png().toBuffer();
  const faces = await detector.detect(await pictureOf(sharp(group)));
  const tileOf = ({ box }) => Math.floor(5 * box.x / WIDTH) + 5 * Math.floor(4 * box.y / HEIGHT);
  assert.deepEqual(faces.map(tileOf).sort((a, b) => a - b), range(20));
});

testWith({ shared: [ASTRONAUT] }, "a face that is tilted by 45 degrees is found", async () => {
  for (const degrees of [-45, 45]) {
    const tilted = await astronaut({ left: 110, top: 0, width: 230, height: 230 }).rotate(degrees)
      .toBuffer();
    const [{ leftEye, rightEye }, ...others] = await detector.detect(
      await pictureOf(sharp(tilted)),
    );
    const tilt = Math.atan2(leftEye.y - rightEye.y, leftEye.x - rightEye.x) * 180 / Math.PI;
    assertNear(tilt, degrees + 4, 8);
    assert.deepEqual(others, []);
  }
});

testWith(
  { shared: [ASTRONAUT] },
  "a face that one picture's noise hides is found in several",
  async () => {
    const faint = await changed(astronaut(VIEWS["1x"]), (value) => 60 + value / 16);
    const counts = [];
    for (const at of range(6)) {
      const rgb = new Uint8Array(Uint8ClampedArray.from(faint.rgb, noise(40, 1 + 7919 * at)));
      counts.push((await detector.detect({ ...faint, rgb }, { isContinuation: at > 0 })).length);
    }
    assert.deepEqual([counts[0], counts.at(-1)], [0, 1]);
    assert.deepEqual(await detector.detect(flat(), { isContinuation: true }), []);
  },
);

testWith(
  { shared: [ASTRONAUT] },
  "queued calls get their own answers, the same from any detector",
  async () => {
    const pictures = [await pictureOf(astronaut(VIEWS["2x"])), flat()];
    const other = new FaceDetector();
    const answers = await Promise.all([0, 1, 0].map((at) => other.detect(pictures[at])));
    await other.close();
    const faces = await detector.detect(pictures[0]);
    assert.equal(faces.length, 1);
    assert.deepEqual(answers, [faces, [], faces]);
  },
);

testWith({ shared: FACELESS }, "a cat and a cup have no face", async () => {
  for (const photo of FACELESS) {
    assert.deepEqual(await detector.detect(await pictureOf(sharp(sharedPath(photo)))), [], photo);
  }
});

Deno.test("the chart has no face at any zoom", async () => {
  await using camera = await Camera.open({ camera: "1", clock: "virtual" });
  const { bytes } = await camera.takePhoto({ size: { width: 640, height: 480 } });
  for (const area of [view(0, 0, 640), view(160, 120, 320), view(240, 180, 160)]) {
    assert.deepEqual(await detector.detect(await pictureOf(sharp(bytes).extract(area))), []);
  }
});

Deno.test("a flat picture of any shape has no face", async () => {
  for (const picture of [flat(), flat(180, 320), flat(320, 1), flat(1, 320), flat(1, 1)]) {
    assert.deepEqual(await detector.detect(picture), []);
  }
});

Deno.test("pixels that do not fit their size are refused", async () => {
  await assert.rejects(detector.detect({ ...flat(2, 2), width: 3 }), {
    status: "ILLEGAL_ARGUMENT",
    message: "Cannot detect faces: 12 bytes are not a 3x2 RGB picture",
  });
});

Deno.test("closing settles pending and later detections with no face", async () => {
  const closing = new FaceDetector();
  const pending = [closing.detect(flat()), closing.detect(flat())];
  await closing.close();
  assert.deepEqual(await Promise.all([...pending, closing.detect(flat())]), [[], [], []]);
});

Deno.test("a refusal names the one flag that a silent run needs, and the process then ends", async () => {
  using folder = scratchFolder();
  const program = folder.write(
    "detect.ts",
    `import { FaceDetector } from "${join(ROOT, "imaging/faces/face_detector.ts")}";
     const detector = new FaceDetector();
     const picture = { rgb: new Uint8Array(3), width: 1, height: 1 };
     console.log(await detector.detect(picture).catch(String));
     await detector.close();`,
  );
  const run = (...paths) =>
    runProgram(Deno.execPath(), [
      "run",
      "--no-prompt",
      `--allow-read=${[ROOT, ...paths]}`,
      program,
    ]);
  const { stdout } = await run();
  const refusal = /^HalError: Cannot detect faces: run Deno with --allow-read=(.*)\n$/;
  assert.match(stdout, refusal);
  assert.deepEqual(await run(stdout.match(refusal)[1]), { code: 0, stdout: "[]\n", stderr: "" });
});

const at = (x, width = 100) => ({ box: { x, y: 0, width, height: width } });
const idsOf = (tracks, ...faces) => tracks.identify(faces).map(({ id }) => id);

Deno.test("a face keeps its id and its fields as it moves and grows", () => {
  const tracks = new FaceTracks();
  assert.deepEqual(tracks.identify([{ ...at(0), score: 9 }]), [{ ...at(0), score: 9, id: 1 }]);
  for (const face of [at(50), at(100), at(150), at(150, 180)]) {
    assert.deepEqual(idsOf(tracks, face), [1]);
  }
});

Deno.test("neighbours keep their ids in any order, and a newcomer takes neither", () => {
  const tracks = new FaceTracks();
  assert.deepEqual(idsOf(tracks, at(0), at(60)), [1, 2]);
  assert.deepEqual(idsOf(tracks, at(30), at(65), at(5)), [3, 2, 1]);
});

Deno.test("a face that left comes back with a new id", () => {
  const tracks = new FaceTracks();
  const ids = [[at(0)], [], [at(0)], [at(500)]].map((faces) => idsOf(tracks, ...faces));
  assert.deepEqual(ids, [[1], [], [2], [3]]);
});
