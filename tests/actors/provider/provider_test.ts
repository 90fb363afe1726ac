import assert from "node:assert/strict";
import { adjacencyMapToArray, getAdjacencyMap } from "xstate/graph";
import { presenceChart } from "../../../machines/presence_chart.ts";
import { CameraProvider, CaptureSession } from "../../../mod.ts";
import {
  MID_GREY,
  openCamera,
  openDevice,
  SMALL,
  smallProfile,
  yuv,
} from "../../support/cameras.ts";
import { colourOf, imageOf } from "../../support/images.ts";
import { assertNear, range } from "../../support/numbers.ts";

const SILENT = { notify() {}, processCaptureResult() {} };
const camera = (id, more = {}, spec = {}) => ({ ...smallProfile(spec, id), ...more });

/** `heard()` gives the callbacks since it was last called. */
function listen(provider) {
  const calls = [];
  const note = (id, status) => calls.push(`${id} ${status}`);
  provider.setCallback({ cameraDeviceStatusChange: note, torchModeStatusChange: note });
  return async () => {
    await provider.clock.takes(0, Promise.resolve());
    return calls.splice(0);
  };
}

Deno.test("presence has the five legal transitions and no other, and each is announced", async () => {
  const rows = adjacencyMapToArray(getAdjacencyMap(presenceChart, {})).map(({ state, nextState }) =>
    `${state.value}>${nextState.value}`
  );
  assert.deepEqual(rows.sort(), [
    "ENUMERATING>NOT_PRESENT",
    "ENUMERATING>PRESENT",
    "NOT_PRESENT>ENUMERATING",
    "NOT_PRESENT>PRESENT",
    "PRESENT>NOT_PRESENT",
  ]);
  await using provider = await CameraProvider.create(SMALL);
  const heard = listen(provider);
  assert.throws(
    () => provider.setDeviceStatus("0", "ENUMERATING"),
    /cannot go from PRESENT to ENUMERATING/,
  );
  const path = ["NOT_PRESENT", "ENUMERATING", "NOT_PRESENT", "ENUMERATING", "PRESENT"];
  for (const status of path) provider.setDeviceStatus("0", status);
  assert.deepEqual(await heard(), path.map((status) => `0 ${status}`));
});

Deno.test("an absent camera is an illegal argument, and an enumerating one is described but in use", async () => {
  await using provider = await CameraProvider.create(SMALL);
  provider.setDeviceStatus("0", "NOT_PRESENT");
  const illegal = { status: "ILLEGAL_ARGUMENT", message: /not plugged in/ };
  assert.throws(() => provider.getCameraCharacteristics("0"), illegal);
  await assert.rejects(provider.open("0", SILENT), illegal);
  await assert.rejects(provider.setTorchMode("0", "ON"), illegal);
  provider.setDeviceStatus("0", "ENUMERATING");
  assert.equal(provider.getCameraCharacteristics("0").get("lens.facing"), "BACK");
  await assert.rejects(provider.open("0", SILENT), { status: "CAMERA_IN_USE" });
});

Deno.test("a new callback hears of absent built-in cameras and present external ones, and then of hot plugs", async () => {
  const external = (id) => camera(id, {}, { facing: "EXTERNAL" });
  await using provider = await CameraProvider.create({
    profiles: [camera("0"), camera("1"), external("usb"), external("gone")],
  });
  for (const id of ["1", "gone"]) provider.setDeviceStatus(id, "NOT_PRESENT");
  const heard = listen(provider);
  provider.addCamera(external("new"));
  assert.deepEqual(await heard(), ["1 NOT_PRESENT", "usb PRESENT", "new PRESENT"]);
  assert.deepEqual(provider.getCameraIdList(), ["0", "1", "usb", "new"]);
  assert.throws(() => provider.addCamera(external("usb")), /no other camera has/);
});

Deno.test("unplugging an open camera returns every buffer, then fails it with CAMERA_DISCONNECTED, and it opens again", async () => {
  await using bare = await openDevice();
  const heard = listen(bare.provider);
  for (const _ of range(3)) await bare.device.processCaptureRequest(bare.request());
  const late = bare.request();
  bare.provider.setDeviceStatus("0", "NOT_PRESENT");
  await bare.until(() => bare.errors().some(({ errorCode }) => errorCode === "ERROR_DEVICE"));
  assert.deepEqual([bare.returned().length, bare.events.at(-1).errorCode], [3, "ERROR_DEVICE"]);
  await assert.rejects(bare.device.processCaptureRequest(late), {
    status: "CAMERA_DISCONNECTED",
    errno: "ENODEV",
  });
  await bare.device.close();
  bare.provider.setDeviceStatus("0", "PRESENT");
  assert.deepEqual(await heard(), ["0 NOT_AVAILABLE", "0 NOT_PRESENT", "0 PRESENT"]);
  await using again = await bare.provider.open("0", SILENT);
  assert.equal((await again.configureStreams({ streams: [yuv()] })).streams.length, 1);
});

Deno.test("each setTorchMode is announced, and lighting one torch puts out another", async () => {
  await using provider = await CameraProvider.create({
    profiles: [camera("0"), camera("1"), camera("2", {}, { hasFlash: false })],
  });
  const heard = listen(provider);
  for (const [id, mode] of [["0", "OFF"], ["0", "ON"], ["0", "ON"], ["1", "ON"]]) {
    await provider.setTorchMode(id, mode);
  }
  assert.deepEqual(await heard(), [
    "0 AVAILABLE_OFF",
    "0 AVAILABLE_ON",
    "0 AVAILABLE_ON",
    "0 AVAILABLE_OFF",
    "1 AVAILABLE_ON",
  ]);
  await assert.rejects(provider.setTorchMode("2", "ON"), { status: "OPERATION_NOT_SUPPORTED" });
  provider.setDeviceStatus("1", "NOT_PRESENT");
  provider.setDeviceStatus("1", "PRESENT");
  await provider.setTorchMode("0", "ON");
  assert.deepEqual(await heard(), ["1 NOT_PRESENT", "1 PRESENT", "0 AVAILABLE_ON"]);
});

Deno.test("opening takes a torch straight to NOT_AVAILABLE, with those it conflicts with, and closing frees them", async () => {
  await using provider = await CameraProvider.create({
    profiles: [camera("0", { conflictingDevices: ["1"] }), camera("1"), camera("2")],
  });
  await provider.setTorchMode("0", "ON");
  const heard = listen(provider);
  const device = await provider.open("0", SILENT);
  assert.deepEqual(await heard(), ["0 AVAILABLE_ON", "0 NOT_AVAILABLE", "1 NOT_AVAILABLE"]);
  await assert.rejects(provider.setTorchMode("0", "ON"), { status: "CAMERA_IN_USE" });
  await assert.rejects(provider.setTorchMode("1", "ON"), { status: "MAX_CAMERAS_IN_USE" });
  provider.setDeviceStatus("1", "NOT_PRESENT");
  provider.setDeviceStatus("1", "PRESENT");
  assert.deepEqual(await heard(), ["1 NOT_PRESENT", "1 PRESENT", "1 NOT_AVAILABLE"]);
  await device.close();
  assert.deepEqual(await heard(), ["0 AVAILABLE_OFF", "1 AVAILABLE_OFF"]);
});

Deno.test("a lit torch lights the scene for another camera", async () => {
  await using front = await openCamera({
    camera: "1",
    scene: { source: "grey", lux: 0, distance: 0.3 },
  });
  const level = async () =>
    colourOf(imageOf((await front.shoot(MID_GREY, "MANUAL")).buffers.get(0)))[1];
  assertNear(await level(), 0, 3);
  await front.provider.setTorchMode("0", "ON");
  assertNear(await level(), 112, 8);
});

const EXAMPLES = [
  { cameras: [[51], [51]], together: [] },
  { cameras: [[50, "2"], [50, "2"], [100, "0", "1"], [50]], together: ["0+1", "0+3", "1+3"] },
  { cameras: [[100], [100, "2"], [0, "1"]], together: ["0+2"] },
];
EXAMPLES.forEach(({ cameras, together }, index) => {
  Deno.test(`in resource cost example ${index + 1}, only the right pairs open together`, async () => {
    const profiles = cameras.map(([resourceCost, ...conflictingDevices], id) =>
      camera(`${id}`, { resourceCost, conflictingDevices })
    );
    await using provider = await CameraProvider.create({ profiles });
    const opened = [];
    for (const { id, resourceCost, conflictingDevices } of profiles) {
      assert.deepEqual(provider.getResourceCost(id), { resourceCost, conflictingDevices });
      await using _first = await provider.open(id, SILENT);
      for (const other of profiles.filter((profile) => profile.id !== id)) {
        await provider.open(other.id, SILENT).then(
          (device) => opened.push([id, other.id].sort().join("+")) && device.close(),
          (error) =>
            assert.deepEqual([error.status, error.errno], ["MAX_CAMERAS_IN_USE", "EUSERS"]),
        );
      }
    }
    assert.deepEqual(opened.sort(), together.flatMap((pair) => [pair, pair]));
  });
});

Deno.test("two cameras stream at once, each giving the frames that it gives alone", async () => {
  const lastFrames = async (ids) => {
    await using provider = await CameraProvider.create();
    return await Promise.all(ids.map(async (id) => {
      await using session = await CaptureSession.open(provider, id);
      await session.configure([yuv(320, 240)]);
      const settings = session.device.constructDefaultRequestSettings("PREVIEW");
      const frames = await Promise.all(range(8).map(() => session.capture(settings)));
      const bytes = frames.at(-1).buffers.get(0).bytes.slice();
      for (const frame of frames) frame[Symbol.dispose]();
      return bytes;
    }));
  };
  assert.deepEqual(await lastFrames(["0", "1"]), [
    ...await lastFrames(["0"]),
    ...await lastFrames(["1"]),
  ]);
});

Deno.test("the vendor tags are listed, and report the metered light when asked", async () => {
  await using camera = await openCamera({
    ...SMALL,
    scene: { source: "grey", lux: 1200, kelvin: 3400 },
  });
  const [{ sectionName, tags }] = camera.provider.getVendorTags();
  assert.ok(tags.every(({ tagId }) => tagId >= 0x80000000));
  const names = tags.map(({ tagName }) => `${sectionName}.${tagName}`);
  const plain = (await camera.shoot()).result;
  assert.deepEqual(names.filter((name) => plain.has(name)), []);
  const last = (await camera.preview(12, { "camhal.stats.mode": "ON" })).at(-1);
  assert.deepEqual(names.filter((name) => !last.has(name)), []);
  assertNear(last.get("camhal.stats.sceneLux"), 1200, 30);
  assertNear(last.get("camhal.stats.colorTemperature"), 3400, 30);
});

Deno.test("the support query agrees with configureStreams, with the camera closed", async () => {
  await using provider = await CameraProvider.create(SMALL);
  const sets = [
    [yuv()],
    [yuv(641, 480)],
    [],
    range(3).map((id) => yuv(320, 240, id + 1)),
    range(4).map((id) => yuv(320, 240, id + 1)),
  ];
  const answers = sets.map((streams) => provider.isStreamCombinationSupported("0", { streams }));
  assert.deepEqual(answers, [true, false, false, true, false]);
  await using device = await provider.open("0", SILENT);
  for (const [at, streams] of sets.entries()) {
    assert.equal(
      await device.configureStreams({ streams }).then(() => true, () => false),
      answers[at],
    );
  }
});

Deno.test("getScene gives every field, in a form that setScene takes back", async () => {
  await using provider = await CameraProvider.create({ ...SMALL, scene: { motion: true, lux: 9 } });
  const scene = provider.getScene();
  assert.deepEqual(scene, {
    source: "chart",
    width: null,
    pose: { x: 0, y: 0, yaw: 0, pitch: 0, roll: 0 },
    background: "grey",
    lux: 9,
    kelvin: 5500,
    distance: 1,
    fit: "cover",
    flicker: 0,
    motion: { shake: 0.3, pan: 0, roll: 0, approach: 0 },
    turn: 0,
  });
  await provider.setScene({ source: "grey", flicker: 50, motion: false });
  assert.notDeepEqual(provider.getScene(), scene);
  await provider.setScene(scene);
  assert.deepEqual(provider.getScene(), scene);
});
