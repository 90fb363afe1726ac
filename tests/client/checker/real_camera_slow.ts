import assert from "node:assert/strict";
import {
  CameraProvider,
  checkTrace,
  checkTraceFile,
  openChecked,
  runScript,
} from "../../../mod.ts";
import { jpeg, openCamera, SMALL, yuv } from "../../support/cameras.ts";
import { scratchFolder } from "../../support/environment.ts";
import { randomIntegers, range } from "../../support/numbers.ts";

const IGNORE = { notify() {}, processCaptureResult() {} };

Deno.test("a script with triggers, a flush and a configure keeps the contract", async () => {
  using folder = scratchFolder();
  const capture = (count, settings = {}) => ({ capture: { streams: [0], count, settings } });
  const script = folder.write("script.json", {
    streams: [yuv(), jpeg(640, 480, 1)],
    steps: [
      capture(12),
      capture(12, { "control.afTrigger": "START", "control.aePrecaptureTrigger": "START" }),
      { capture: { template: "STILL_CAPTURE" } },
      capture(4, { "control.aeLock": true, "control.awbLock": true }),
      { flush: true },
      { configure: [yuv()] },
      capture(3),
    ],
  });
  const { tracePath, errors } = await runScript(script, { ...SMALL, out: folder.path("out") });
  assert.ok(errors > 0);
  assert.deepEqual(await checkTraceFile(tracePath), []);
});

const HELD = {
  "control.mode": ["AUTO", "AUTO", "AUTO", "AUTO", "OFF"],
  "control.aeMode": ["ON", "ON", "ON_AUTO_FLASH", "OFF"],
  "control.afMode": ["AUTO", "MACRO", "CONTINUOUS_PICTURE", "CONTINUOUS_VIDEO", "OFF"],
  "control.awbMode": ["AUTO", "AUTO", "DAYLIGHT"],
  "control.aeLock": [true, false],
  "control.awbLock": [true, false],
  "control.aeExposureCompensation": [0, 2],
};

for (const seed of range(3, 1)) {
  Deno.test(`random modes, locks, triggers and flushes keep the contract (seed ${seed})`, async () => {
    const trace = [];
    const dice = randomIntegers(seed, 5000, 0, 5999);
    const pick = (list) => list[dice.pop() % list.length];
    const oneIn = (count) => dice.pop() % count === 0;
    {
      await using camera = await openCamera({
        ...SMALL,
        streams: [yuv(320, 240)],
        trace: (event) => trace.push(event),
      });
      const held = {};
      for (const _ of range(150)) {
        const own = {};
        for (const [tag, values] of Object.entries(HELD)) if (oneIn(12)) held[tag] = pick(values);
        for (const tag of ["control.afTrigger", "control.aePrecaptureTrigger"]) {
          if (oneIn(6)) own[tag] = pick(["START", "START", "CANCEL"]);
        }
        const { capture } = await camera.session.submit(camera.settings({ ...held, ...own }));
        capture.then((frame) => frame[Symbol.dispose]());
        if (oneIn(20)) await camera.session.device.flush();
      }
    }
    assert.ok(trace.some(({ result }) => result?.["android.control.aeState"] === "LOCKED"));
    assert.deepEqual(checkTrace(trace), []);
  });
}

async function sendOne(device) {
  await device.configureStreams({ streams: [yuv()] });
  using buffer = device.allocateBuffer(yuv());
  const request = { frameNumber: 0, outputBuffers: [{ streamId: 0, bufferId: 1, buffer }] };
  await assert.rejects(device.processCaptureRequest(request), { status: "ILLEGAL_ARGUMENT" });
  const settings = device.constructDefaultRequestSettings("PREVIEW");
  await device.processCaptureRequest({ ...request, settings });
  await device.close();
  await assert.rejects(device.processCaptureRequest({ ...request, frameNumber: 1 }));
}

Deno.test("a checked device passes its callbacks and trace on, and blames no refused request", async () => {
  await using provider = await CameraProvider.create(SMALL);
  const [results, trace] = [[], []];
  const callback = { ...IGNORE, processCaptureResult: (result) => results.push(result) };
  const device = await openChecked(provider, "0", callback, {
    trace: (event) => trace.push(event),
  });
  await sendOne(device);
  assert.equal(results.flatMap(({ outputBuffers }) => outputBuffers).length, 1);
  assert.equal(trace.filter(({ event }) => event === "refused").length, 2);
  assert.deepEqual(device.violations, []);
});

Deno.test("a checked device catches a camera that never answers, when it closes", async () => {
  await using provider = await CameraProvider.create(SMALL);
  const mute = { open: (id) => provider.open(id, IGNORE) };
  const heard = [];
  const device = await openChecked(mute, "0", IGNORE, {
    onViolation: ({ rule }) => heard.push(rule),
  });
  await sendOne(device);
  assert.deepEqual(heard, ["buffer-not-returned", "shutter-missing", "metadata-missing"]);
  assert.deepEqual(device.violations.map(({ rule }) => rule), heard);
});
