// Cameras for tests. The small one has the back camera's optics at a fraction of its pixels.

import assert from "node:assert/strict";
import { Camera, CameraProvider, CaptureSession, Metadata, TraceChecker } from "../../mod.ts";
import { builtInDevice } from "../../sensors/profiles/built_in_devices.ts";
import { describeCamera } from "../../sensors/profiles/characteristics.ts";
import { BACK_CAMERA } from "../../sensors/profiles/profiles.ts";

export function smallProfile(changes = {}, id = "0") {
  const array = changes.array ?? { width: 640, height: 480 };
  const lens = { ...BACK_CAMERA.lens, pixelPitchUm: 5600 / array.width, ...changes.lens };
  const characteristics = describeCamera({
    ...BACK_CAMERA,
    frameRates: [30, 60],
    ...changes,
    array,
    lens,
  });
  return { id, name: "Small camera", characteristics };
}

/** A built-in device with every sensor 640x480, and the same fields of view. */
export const smallDevice = (name) => ({
  profiles: builtInDevice(name, (spec) => ({
    ...spec,
    frameRates: [30, 60],
    array: { width: 640, height: 480 },
    lens: { ...spec.lens, pixelPitchUm: spec.lens.pixelPitchUm * spec.array.width / 640 },
  })),
});

export const SMALL = { profiles: [smallProfile()] };

export const yuv = (width = 640, height = 480, id = 0) => ({
  id,
  format: "YCBCR_420_888",
  width,
  height,
});
export const jpeg = (width = 640, height = 480, id = 0) => ({ id, format: "BLOB", width, height });
export const raw = (width = 640, height = 480, id = 0) => ({ id, format: "RAW16", width, height });

/** A configured session. Settings are written without `android.`, and captures last as long as it does. */
export async function openCamera(
  { camera = "0", streams = [yuv()], operationMode, trace, ...options } = SMALL,
) {
  await using stack = new AsyncDisposableStack();
  const provider = stack.use(await CameraProvider.create(options));
  const session = stack.use(await CaptureSession.open(provider, camera, { trace }));
  await session.configure(streams, operationMode);
  const owned = stack.move();
  const settings = (own = {}, template = "PREVIEW") =>
    session.device.constructDefaultRequestSettings(template).with(Metadata.fromJSON(own));

  /** Sends all without waiting, so the pipeline is full. */
  async function burst(list, template, streamIds) {
    const pending = [];
    for (const own of list) pending.push(await session.submit(settings(own, template), streamIds));
    const captures = await Promise.all(pending.map(({ capture }) => capture));
    return captures.map((capture) => owned.use(capture));
  }

  /** The results of `count` preview frames, with `first` laid over the first alone. */
  async function preview(count, own = {}, first = {}) {
    const results = [];
    for (let sent = 0; sent < count; sent++) {
      const request = settings(sent === 0 ? { ...own, ...first } : own);
      const { result, capture } = await session.submit(request, [streams[0].id]);
      capture.then((frame) => frame[Symbol.dispose]());
      results.push(result);
    }
    return await Promise.all(results);
  }

  return {
    provider,
    session,
    characteristics: session.device.characteristics,
    settings,
    burst,
    preview,
    shoot: async (own = {}, template = "PREVIEW") => (await burst([own], template))[0],
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

/** With the MANUAL template: the default scene exposed to about mid grey, and in focus. */
export const MID_GREY = {
  "sensor.exposureTime": 20_000_000,
  "sensor.sensitivity": 122,
  "lens.focusDistance": 1,
};

export const valuesOf = (results, key) => results.map((result) => result.get(key));

/** Runs of equal values, each once. */
export const changesOf = (results, key) =>
  valuesOf(results, key).filter((value, index, all) => value !== all[index - 1]);

/** A bare device, with every callback kept in `events`. */
export async function openDevice(
  { camera = "0", streams = [yuv()], apiVersion, ...options } = SMALL,
) {
  const provider = await CameraProvider.create(options);
  const events = [];
  const listeners = [];
  const hear = (event) => {
    events.push(event);
    for (const listener of [...listeners]) listener(event);
  };
  const device = await provider.open(camera, {
    notify: hear,
    processCaptureResult: (result) => hear({ type: "RESULT", ...result }),
  }, { apiVersion });
  if (streams.length > 0) await device.configureStreams({ streams });
  const buffers = [];
  let frameNumber = 0;
  const returned = () =>
    events.flatMap(({ frameNumber, outputBuffers = [] }) =>
      outputBuffers.map((buffer) => ({ frameNumber, ...buffer }))
    );
  const until = (holds) =>
    new Promise((resolve) => holds() ? resolve() : listeners.push(() => holds() && resolve()));
  return {
    provider,
    device,
    events,
    buffers,
    returned,
    until,
    onEvent: (listener) => listeners.push(listener),
    untilReturned: (count) => until(() => returned().length >= count),
    errors: () => events.filter(({ type }) => type === "ERROR"),
    /** The next request, with a new buffer for each stream. `fences` go by stream id. */
    request({ own = {}, template = "PREVIEW", to = streams, fences = {} } = {}) {
      return {
        frameNumber: frameNumber++,
        settings: device.constructDefaultRequestSettings(template).with(Metadata.fromJSON(own)),
        outputBuffers: to.map((stream) => ({
          streamId: stream.id,
          bufferId: buffers.push(device.allocateBuffer(stream)),
          buffer: buffers.at(-1),
          acquireFence: fences[stream.id],
        })),
      };
    },
    async [Symbol.asyncDispose]() {
      await provider.close();
      for (const buffer of buffers) buffer[Symbol.dispose]();
    },
  };
}

/** `openCamera`, with every call and callback held to the contract. Disposing of it fails on a violation. */
export async function openCheckedCamera(options) {
  const [checker, violations, events] = [new TraceChecker(), [], []];
  const camera = await openCamera({
    ...SMALL,
    ...options,
    trace(event) {
      events.push(event);
      violations.push(...checker.record(event));
    },
  });
  return {
    ...camera,
    events,
    async [Symbol.asyncDispose]() {
      await camera[Symbol.asyncDispose]();
      assert.deepEqual(violations, []);
    },
  };
}

/** One photo from a camera that is opened for it. */
export async function takeStill(provider, { camera: id, settings, ...options } = {}) {
  await using camera = await Camera.open({ provider, camera: id });
  const photo = await camera.takePhoto({ ...options, controls: { metadata: settings } });
  return { ...photo, result: photo.metadata };
}
