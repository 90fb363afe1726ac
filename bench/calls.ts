// Times each HAL call on the real clock, with 1080p preview running and a 12 MP JPEG caught by the flush.

import { CameraProvider, CaptureSession, REQUEST_TEMPLATES, type Stream } from "../mod.ts";

const [ROUNDS, FRAMES, FRAME_MS] = [5, 60, 1000 / 30];
const PREVIEW: Stream = { id: 0, format: "IMPLEMENTATION_DEFINED", width: 1920, height: 1080 };
const STILL: Stream = { id: 1, format: "BLOB", width: 4000, height: 3000 };

const samples = new Map<string, number[]>();

function stopwatch(name: string, unitMs = 1): () => void {
  const start = performance.now();
  return () =>
    samples.set(name, [...samples.get(name) ?? [], (performance.now() - start) / unitMs]);
}

async function timed<T>(name: string, call: () => T | Promise<T>, unitMs = 1): Promise<T> {
  const stop = stopwatch(name, unitMs);
  const outcome = await call();
  stop();
  return outcome;
}

async function streamAndStop(provider: CameraProvider): Promise<void> {
  const session = await timed("open", () => CaptureSession.open(provider, "0"));
  const { device } = session;
  await timed("configureStreams", () => session.configure([PREVIEW, STILL]));
  for (const name of REQUEST_TEMPLATES) {
    await timed(
      "constructDefaultRequestSettings",
      () => device.constructDefaultRequestSettings(name),
    );
  }
  // The session waits for a free buffer before it calls, as Android does; that wait is not the HAL's.
  const latencies = new Map<number, () => void>();
  const call = device.processCaptureRequest.bind(device);
  device.processCaptureRequest = (request) => {
    latencies.set([request].flat()[0].frameNumber, stopwatch("pipeline latency", FRAME_MS));
    return timed("processCaptureRequest", () => call(request), FRAME_MS);
  };
  const settings = device.constructDefaultRequestSettings("PREVIEW");
  const send = async (streamIds: number[]) => {
    const pending = await session.submit(settings, streamIds);
    pending.capture.then((capture) => capture[Symbol.dispose]());
    return pending;
  };
  for (let frame = 0; frame < FRAMES; frame++) {
    (await send([PREVIEW.id])).capture.then(latencies.get(frame));
  }
  await timed("dump", () => device.dump());
  for (const end of ["flush", "close"] as const) {
    await (await send([PREVIEW.id, STILL.id])).result;
    for (let frame = 0; frame < 2; frame++) await send([PREVIEW.id]);
    await timed(end, () => end === "flush" ? device.flush() : session.close());
  }
}

async function register(provider: CameraProvider): Promise<void> {
  await using device = await provider.open("0", { notify() {}, processCaptureResult() {} }, {
    apiVersion: "3.1",
  });
  await device.configureStreams({ streams: [PREVIEW] });
  using owned = new DisposableStack();
  const buffers = [1, 2, 3, 4].map((bufferId) => ({
    bufferId,
    buffer: owned.use(device.allocateBuffer(PREVIEW)),
  }));
  await timed(
    "registerStreamBuffers",
    () => device.registerStreamBuffers({ streamId: PREVIEW.id, buffers }),
  );
}

await using provider = await CameraProvider.create({ clock: "real" });
for (let round = 0; round < ROUNDS; round++) {
  await streamAndStop(provider);
  await register(provider);
}
console.log(JSON.stringify(Object.fromEntries([...samples].flatMap(([name, times]) => {
  times.sort((a, b) => a - b);
  return [[`${name} median`, times[times.length >> 1]], [`${name} slowest`, times.at(-1)]];
}))));
