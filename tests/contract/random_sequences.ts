// Random things that a client might do to a device, legal or not, and what must hold after any of them.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { processHeap } from "../../hal/buffers/heap.ts";
import { CameraProvider, Fence, HalError, Metadata, openChecked } from "../../mod.ts";
import { withKeyLists } from "../../sensors/profiles/characteristics.ts";
import { bokeh, logical, offline } from "../../sensors/profiles/features.ts";
import { smallProfile } from "../support/cameras.ts";
import { actorSaboteur } from "../support/throwing_actors.ts";

const tiny = (id, changes) =>
  smallProfile({
    array: { width: 128, height: 96 },
    sizes: [{ width: 64, height: 48 }],
    highSpeed: { width: 64, height: 48, frameRates: [120] },
    ...changes,
  }, id);
const FEATURES = [logical(["2", "3"], [0.5, 8]), offline, bokeh];
const PLAIN = tiny("0");
const LOGICAL = {
  ...PLAIN,
  characteristics: withKeyLists(
    FEATURES.reduce((all, feature) => feature(all), PLAIN.characteristics),
  ),
  physicalCameras: [tiny("2"), tiny("3", { lens: { focalLengthMm: 2.2, maxDioptres: 0 } })],
};
const STREAMS = [
  ["YCBCR_420_888", 64, 48],
  ["IMPLEMENTATION_DEFINED", 128, 96],
  ["BLOB", 128, 96],
  ["RAW16", 128, 96],
  ["BLOB", 4800, 1, { dataSpace: "DEPTH" }],
  ["YCBCR_420_888", 64, 48, { physicalCameraId: "3" }],
]
  .map(([format, width, height, more], id) => ({ id, format, width, height, ...more }));
const INPUT = {
  id: STREAMS.length,
  format: "YCBCR_420_888",
  width: 128,
  height: 96,
  streamType: "INPUT",
};

const mostly = (usual, ...others) =>
  fc.oneof(
    { arbitrary: fc.constant(usual), weight: 3 * others.length },
    ...others.map(fc.constant),
  );
const someStreams = fc.subarray(STREAMS, { minLength: 1 });

const settings = fc.record({
  "control.mode": mostly("AUTO", "OFF", "OFF_KEEP_STATE"),
  "control.aeMode": mostly("ON", "OFF", "ON_AUTO_FLASH", "ON_ALWAYS_FLASH"),
  "control.afMode": mostly("CONTINUOUS_PICTURE", "AUTO", "CONTINUOUS_VIDEO", "OFF"),
  "control.awbMode": mostly("AUTO", "SHADE"),
  "control.aeLock": mostly(false, true),
  "control.awbLock": mostly(false, true),
  "control.afTrigger": mostly("IDLE", "START", "CANCEL"),
  "control.aePrecaptureTrigger": mostly("IDLE", "START", "CANCEL"),
  "sensor.exposureTime": mostly(1e7, 4e8),
  "control.zoomRatio": mostly(1, 0.5, 3),
  "control.extendedSceneMode": mostly("DISABLED", "BOKEH_CONTINUOUS"),
});

const step = (kind, weight, fields = {}) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
});
const steps = fc.oneof(
  step("request", 16, {
    streams: someStreams,
    settings,
    count: mostly(1, 3, 9),
    fenceMs: mostly(null, 0, 20, 300, 1500, Infinity),
    isAwaited: mostly(true, false),
    flaw: mostly(null, "settings", "buffers"),
    batchSize: mostly(1, 4),
    endsInStill: fc.boolean(),
    inputFenceMs: mostly(undefined, null, 20, Infinity),
  }),
  step("fault", 4, {
    fault: fc.oneof(
      {
        weight: 12,
        arbitrary: fc.constantFrom({ kind: "request" }, { kind: "result" }, { kind: "buffer" }, {
          kind: "stall",
        }, { kind: "stall", ms: 70 }),
      },
      fc.constantFrom({ kind: "device" }, { kind: "disconnect" }),
    ),
  }),
  step("configure", 2, {
    streams: someStreams,
    isDrained: mostly(true, false),
    isHighSpeed: mostly(false, true),
  }),
  step("flush", 3, { isAwaited: fc.boolean() }),
  step("offline", 2, {
    streams: someStreams,
    isAwaited: mostly(true, false),
    isAborted: mostly(false, true),
  }),
  step("wait", 4, { ms: fc.constantFrom(0, 1, 17, 34, 120, 1100) }),
  step("light", 1, { lux: fc.constantFrom(5, 500, 20_000) }),
  step("quirk", 1, { releaseFenceMs: fc.constantFrom(0, 25, 400) }),
);

const exceptions = fc.record({
  // Of the actors that are running then, so that streams and offline sessions get their turn.
  which: fc.nat(1000),
  beforeStep: fc.nat(30),
  spared: fc.oneof(fc.nat(2), fc.nat(30)),
  isLate: fc.boolean(),
});

const sequences = fc.record({
  apiVersion: mostly("3.4", "3.0", "3.1", "3.2"),
  isLogical: fc.boolean(),
  always: mostly(
    {},
    { "control.enableZsl": true },
    { "control.enableZsl": true },
    {
      "statistics.faceDetectMode": "FULL",
    },
    ...["NIGHT", "HDR"].map((name) => ({
      "control.mode": "USE_SCENE_MODE",
      "control.sceneMode": name,
    })),
  ),
  streams: someStreams,
  steps: fc.array(steps, { minLength: 1, maxLength: 30, size: "max" }),
  ending: mostly("close", "unplug", "drain"),
});

const idsIn = ({ outputBuffers, inputBuffer }) =>
  [...outputBuffers, ...inputBuffer ? [inputBuffer] : []].map(({ bufferId }) => bufferId);

async function play({ apiVersion, isLogical, always, streams, steps, ending }, exception, totals) {
  const saboteur = actorSaboteur();
  await using provider = await CameraProvider.create({
    profiles: [isLogical ? LOGICAL : PLAIN],
    workers: 1,
    inspect: exception && saboteur.inspect,
    onNotice: () => {},
    onCallbackError: (error) => reportError(error),
  });
  using buffers = new DisposableStack();
  const [accepted, returned, calls, sessions] = [[], [], [], []];
  const callback = {
    notify: ({ errorCode = "SHUTTER" }) => totals[errorCode] = (totals[errorCode] ?? 0) + 1,
    processCaptureResult(result) {
      if (result.inputBuffer) totals.INPUT = (totals.INPUT ?? 0) + 1;
      returned.push(...idsIn(result));
    },
  };
  const device = await openChecked(provider, "0", callback, { apiVersion });
  const preview = device.constructDefaultRequestSettings("PREVIEW");
  const wait = (ms) => new Promise((resolve) => provider.clock.schedule(ms * 1e6, resolve));
  const tolerating = async (call) => {
    try {
      await call();
    } catch (error) {
      if (!(error instanceof HalError)) throw error;
    }
  };
  let [configured, frameNumber, lastId] = [[], 0, 0];
  const newBuffer = (stream) => ({
    streamId: stream.id,
    bufferId: ++lastId,
    buffer: buffers.use(device.allocateBuffer(stream)),
  });

  function fenceAfter(ms) {
    if (ms === null) return null;
    const fence = new Fence();
    if (ms === 0) fence.signal();
    else if (ms < Infinity) provider.clock.schedule(ms * 1e6, () => fence.signal());
    return fence;
  }

  function requestFor({ streams, settings, fenceMs, flaw, inputFenceMs, isStill }, isFirst) {
    const chosen = streams.filter((stream) => configured.includes(stream));
    const outputBuffers = (chosen.length > 0 ? chosen : configured).map(newBuffer);
    for (const [at, output] of apiVersion < "3.2" ? outputBuffers.entries() : []) {
      const spares = [1, 2, 3].map(() => newBuffer(STREAMS[output.streamId]));
      device.registerStreamBuffers({
        streamId: outputBuffers[at].streamId,
        buffers: [output, ...spares],
      });
    }
    if (outputBuffers[0]) outputBuffers[0].acquireFence = fenceAfter(fenceMs);
    const own = {
      ...settings,
      ...always,
      ...isStill && { "control.captureIntent": "STILL_CAPTURE" },
      ...!isFirst && { "control.afTrigger": "IDLE", "control.aePrecaptureTrigger": "IDLE" },
    };
    const isReprocess = inputFenceMs !== undefined && apiVersion >= "3.2";
    if (isReprocess) own["sensor.timestamp"] = 1e9;
    return {
      frameNumber: frameNumber++,
      inputBuffer: isReprocess
        ? { ...newBuffer(INPUT), acquireFence: fenceAfter(inputFenceMs) }
        : null,
      settings: preview.with(
        Metadata.fromJSON(flaw === "settings" ? { "jpeg.orientation": 1 } : own),
      ),
      outputBuffers: flaw === "buffers" ? [] : outputBuffers,
    };
  }

  async function request(step, isFirst) {
    const batch = Array.from(
      { length: step.batchSize },
      (_, at) => requestFor(step, isFirst && at === 0),
    );
    await device.processCaptureRequest(batch);
    accepted.push(...batch.flatMap(idsIn));
  }

  const act = {
    async request(step) {
      for (let sent = 0; sent < step.count; sent++) {
        const isStill = step.endsInStill && sent === step.count - 1;
        calls.push(tolerating(() => request({ ...step, isStill }, sent === 0)));
        if (step.isAwaited) await calls.at(-1);
      }
    },
    async offline({ streams, isAwaited, isAborted }) {
      const kept = streams.filter((stream) => configured.includes(stream) && stream.id < 3);
      calls.push(tolerating(async () => {
        const session = await device.switchToOffline(kept.map(({ id }) => id));
        if (session.info.offlineRequests.length > 0) totals.OFFLINE = (totals.OFFLINE ?? 0) + 1;
        sessions.push(session);
        session.setCallback(callback);
        if (isAborted) await session.close();
        await act.configure({ streams });
      }));
      if (isAwaited) await calls.at(-1);
    },
    async configure({ streams: wanted, isDrained, isHighSpeed }) {
      const streams = wanted.filter(({ physicalCameraId }) => isLogical || !physicalCameraId);
      if (isDrained) await wait(60_000);
      await device.configureStreams(
        isHighSpeed
          ? { streams: [STREAMS[0]], operationMode: "CONSTRAINED_HIGH_SPEED_MODE" }
          : { streams: [...streams, INPUT] },
      );
      configured = isHighSpeed ? [STREAMS[0]] : streams;
    },
    flush: ({ isAwaited }) =>
      calls.push(tolerating(() => device.flush())) && isAwaited && calls.at(-1),
    fault: ({ fault }) => device.injectFault(fault),
    wait: ({ ms }) => wait(ms),
    light: ({ lux }) => provider.setScene({ lux }),
    quirk: ({ releaseFenceMs }) => provider.setQuirks({ releaseFenceMs }),
  };
  for (const [at, step] of [{ kind: "configure", streams }, ...steps].entries()) {
    if (exception && at === exception.beforeStep % (steps.length + 1)) {
      const names = saboteur.running();
      saboteur.arm(names[exception.which % names.length], exception);
    }
    await tolerating(() => act[step.kind](step));
  }
  if (ending === "drain") await wait(60_000);
  if (ending === "unplug") await tolerating(() => provider.setDeviceStatus("0", "NOT_PRESENT"));
  await Promise.all([device.close(), ...calls]);
  await Promise.all(sessions.map((session) => session.close()));

  for (const name of saboteur.thrown) totals[`${name.replace(/^.*\/|\d+$/g, "")} threw`] = 1;
  assert.deepEqual(saboteur.running().filter((name) => name.includes("/device")), []);
  assert.deepEqual(device.violations, []);
  const ascending = (a, b) => a - b;
  assert.deepEqual(returned.sort(ascending), accepted.sort(ascending));
}

/** Gives how many shutters, returned inputs, offline sessions, exceptions and errors of each kind the sequences drew. */
export async function playRandomSequences(numRuns, seed, { anActorThrows = false } = {}) {
  const totals = {};
  await fc.assert(
    fc.asyncProperty(
      sequences,
      anActorThrows ? exceptions : fc.constant(undefined),
      async (sequence, exception) => {
        const before = processHeap().bytesInUse;
        await play(sequence, exception, totals);
        assert.equal(processHeap().bytesInUse, before);
      },
    ),
    { numRuns, seed, includeErrorInReport: true, endOnFailure: true },
  );
  assert.equal(processHeap().bytesInUse, 0);
  return totals;
}
