// Memory after a warm-up and at the end, over many frames and over many opens. Run with --expose-gc.
// It never calls exit, so that it ends at all shows that a closed camera holds the process no longer.

import { processHeap } from "../hal/buffers/heap.ts";
import { CameraProvider, CaptureSession, TraceChecker } from "../mod.ts";
import { describeCamera } from "../sensors/profiles/characteristics.ts";
import { BACK_CAMERA } from "../sensors/profiles/profiles.ts";

const array = { width: 160, height: 120 };
const characteristics = describeCamera({
  ...BACK_CAMERA,
  array,
  lens: { ...BACK_CAMERA.lens, pixelPitchUm: 35 },
});
const figures: Record<string, number> = { violations: 0 };

function note(name: string): void {
  (globalThis as unknown as { gc(): void }).gc();
  const { rss, heapUsed } = Deno.memoryUsage();
  figures[`${name} resident`] = rss / 1e6;
  figures[`${name} script`] = heapUsed / 1e6;
  figures[`${name} pixels`] = processHeap().memory.buffer.byteLength / 1e6;
}

async function stream(frames: number, onFrame: (frame: number) => void = () => {}): Promise<void> {
  const checker = new TraceChecker();
  await using provider = await CameraProvider.create({
    profiles: [{ id: "0", name: "Tiny", characteristics }],
  });
  await using session = await CaptureSession.open(provider, "0", {
    trace: (event) => figures.violations += checker.record(event).length,
  });
  await session.configure([{ id: 0, format: "YCBCR_420_888", ...array }]);
  const settings = session.device.constructDefaultRequestSettings("PREVIEW");
  for (let frame = 1; frame <= frames; frame++) {
    (await session.submit(settings)).capture.then((capture) => capture[Symbol.dispose]());
    onFrame(frame);
  }
}

await stream(100_000, (frame) => (frame === 20_000 || frame === 100_000) && note(`frame ${frame}`));
for (let cycle = 1; cycle <= 200; cycle++) {
  await stream(5);
  if (cycle === 40 || cycle === 200) note(`cycle ${cycle}`);
}
console.log(JSON.stringify(figures));
